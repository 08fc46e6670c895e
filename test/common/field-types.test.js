import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { FIELD_TYPES, MAPPING_PARAMETERS } from '../../src/common/field-types.ts';

describe('the tables of field types and parameters', () => {
  // The official clients' types are generated from the engines' specifications.
  const specifications = [
    ['@elastic/elasticsearch/lib/api/types.d.ts', /^export interface Mapping\w*Property\w* .*?^}/gms],
    [
      '@opensearch-project/opensearch/api/_types/_common.mapping.d.ts',
      /^export (?:type|interface) \w*Property\w* [^\n]*\{$.*?^}/gms,
    ],
  ];
  for (const [file, definition] of specifications) {
    it(`cover ${file.split('/', 2).join('/')}`, () => {
      const text = readFileSync(new URL(`../../node_modules/${file}`, import.meta.url), 'utf8');
      const definitions = text.match(definition).join('\n');
      const found = (pattern) => [...new Set([...definitions.matchAll(pattern)].map(([, name]) => name))];
      const [types, parameters] = [found(/^ +type\??: '(\w+)'/gm), found(/^ +(\w+)\??:/gm)];
      expect(Math.min(types.length, parameters.length)).to.be.above(40);
      expect(types.filter((type) => !FIELD_TYPES.has(type))).to.eql([]);
      expect(parameters.filter((parameter) => !MAPPING_PARAMETERS.has(parameter))).to.eql([]);
    });
  }
});

import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { FIELD_TYPES, MAPPING_PARAMETERS } from '../../src/common/field-types.ts';
import { readMapping } from '../../src/catalog/mapping.ts';
import { Editor } from '../../src/common/json-edit.ts';
import { parseJson } from '../../src/common/json-parse.ts';
import { compileFields, planFields } from '../../src/policy/fields.ts';
import { FieldView } from '../../src/rewrite/field-view.ts';
import { filterSource, rootOf } from '../../src/rewrite/reply/source.ts';

const keyword = { type: 'keyword' };
const text = { type: 'text', fields: { keyword } };
const parse = (value) => parseJson(JSON.stringify(value));
const viewOf = (fls, mappings, settings = {}) =>
  new FieldView(compileFields(planFields([{ fls }])), readMapping('', parse(mappings), parse(settings)));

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

describe('what feeds a field', () => {
  const terms = { properties: { terms: keyword } };
  const rollup = { properties: { mail: terms, code: terms, city: terms } };
  const job = { dimensions: [{ terms: { source_field: 'pin', target_field: 'code' } }] };
  const cases = [
    [
      'a type without a row takes all that lies below it',
      ['~a.secret'],
      { properties: { a: { type: 'novel' }, b: { type: 'novel' } } },
      { a: 'hidden', 'a.open': 'hidden', b: 'clear' },
    ],
    [
      'a parameter without a row may name an input, or an output',
      ['~secret', '~spy'],
      {
        properties: {
          secret: keyword,
          spy: { ...keyword, novel: { to: 'b' } },
          a: { ...keyword, novel: ['secret'] },
          b: keyword,
          c: { ...keyword, novel: 'd' },
          d: keyword,
        },
      },
      { a: 'hidden', b: 'hidden', c: 'clear', d: 'clear' },
    ],
    [
      'a completion context holds what was copied into its path',
      ['~secret'],
      {
        properties: {
          secret: { ...keyword, copy_to: 'kind' },
          kind: keyword,
          hint: { type: 'completion', contexts: [{ name: 'k', type: 'category', path: 'kind' }] },
        },
      },
      { hint: 'hidden' },
    ],
    [
      'a keyword multi-field follows its field',
      ['~*key*', '~pay', '~tag.keyword'],
      { properties: { name: text, pay: text, tag: text, search: { properties: { keyword } } } },
      {
        'name.keyword': 'clear',
        'pay.keyword': 'hidden',
        'tag.keyword': 'hidden',
        'search.keyword': 'hidden',
      },
    ],
    [
      'a point takes its coordinates',
      ['~place.lat'],
      { properties: { place: { type: 'geo_point' }, other: { type: 'geo_point' } } },
      { place: 'hidden', other: 'clear' },
    ],
    [
      "OpenSearch's embeddings follow their field",
      ['~story', '~b.note'],
      {
        properties: {
          story: { type: 'semantic' },
          story_semantic_info: { properties: { embedding: { type: 'rank_features' } } },
          b: { properties: { note: { type: 'semantic', semantic_info_field_name: 'info' } } },
        },
      },
      { story_semantic_info: 'hidden', 'story_semantic_info.embedding': 'hidden', 'b.info': 'hidden' },
    ],
    [
      'an object of a rollup stands for its children, under the name in the job too',
      ['~mail.terms', '~code'],
      { ...rollup, _meta: { rollups: { job } } },
      { mail: 'hidden', pin: 'hidden', city: 'clear' },
    ],
    [
      'a rollup is known by its setting too',
      ['~mail.terms'],
      rollup,
      { mail: 'hidden' },
      { plugins: { rollup_index: 'true' } },
    ],
  ];
  for (const [title, fls, mappings, wanted, settings] of cases) {
    it(title, () => {
      const view = viewOf(fls, mappings, settings);
      expect(Object.fromEntries(Object.keys(wanted).map((name) => [name, view.standing(name)]))).to.eql(
        wanted,
      );
    });
  }

  it('asks for a fresh catalog where a dynamic template copies new fields', () => {
    const dynamic_templates = [{ strings: { mapping: { ...keyword, copy_to: 'all' } } }];
    const view = viewOf(['~secret'], { dynamic_templates, properties: { all: keyword, name: keyword } });
    expect(['all', 'name'].map((name) => view.mayBeOutdated(name, false))).to.eql([true, false]);
  });

  it("gives Elasticsearch's embeddings the verdict of their field", () => {
    const semantic = { type: 'semantic_text' };
    const properties = {
      story: semantic,
      title: semantic,
      all: semantic,
      pin: { ...keyword, copy_to: 'all' },
    };
    const embeddings = { story: { measles: 2 }, title: { news: 1 }, all: { 4711: 1 }, unmapped: { word: 1 } };
    const editor = new Editor(Buffer.from(JSON.stringify({ title: 'news', _inference_fields: embeddings })));
    filterSource(editor, rootOf(viewOf(['~story', '~pin'], { properties })));
    expect(JSON.parse(editor.toBuffer())).to.eql({
      title: 'news',
      _inference_fields: { title: { news: 1 } },
    });
  });
});

import { expect } from 'chai';
import fc from 'fast-check';
import { NO_MAPPING, readMapping } from '../../../src/catalog/mapping.ts';
import { parseJson } from '../../../src/common/json-parse.ts';
import { stringify } from '../../../src/common/json.ts';
import { compileLogFilter, compileLogQuery, FilterSyntaxError } from '../../../src/formats/logs/index.ts';
import { load, viewOf } from './support.js';

const keywords = readMapping('k', parseJson('{"properties":{"env":{"type":"keyword"}}}'));

describe('log filter languages', () => {
  const faults = [
    ['sumo', '_collector=a | count', 14, 'pipe'],
    ['sumo', '(a OR b', 1, 'never closed'],
    ['sumo', 'a OR b)', 7, 'closes nothing'],
    ['sumo', 'a AND', 6, 'the filter ends'],
    ['sumo', 'a OR OR b', 6, 'before "OR"'],
    ['sumo', '()', 2, 'found ")"'],
    ['sumo', '_collector="HR', 12, 'quote is never closed'],
    ['sumo', '_collector=', 12, 'a value'],
    ['sumo', '_collector= AND a', 13, 'an operator'],
    ['sumo', '_collector!=a', 11, '"!_collector=…"'],
    ['sumo', '!_sourceCatgory=a', 2, 'did you mean "_sourceCategory"'],
    ['sumo', '!_sourceCategory:a', 2, 'write "="'],
    ['sumo', '!""', 2, 'a letter or a digit'],
    ['sumo', '"😀a" ;', 6, 'found ";"'],
    ['sumo', `${'('.repeat(50_000)}a`, 22, 'nest 20 levels'],
    ['sumo', `${'!'.repeat(50_000)}a`, 22, 'nest 20 levels'],
    ['sumo', '!team="${user.name}"', 8, 'variables'],
    ['datadog', 'env: prod', 6, 'right after'],
    ['datadog', '-env:“prod”', 6, 'straight quotes'],
    ['datadog', "-env:'prod'", 6, 'double quotes'],
    ['datadog', '-env=prod', 5, 'found "="'],
    ['datadog', 'env:a,b', 6, 'found ","'],
    ['datadog', 'env:a - b', 7, 'a letter or a digit'],
    ['datadog', '@n:[1 9]', 7, '"TO"'],
    ['splunk', 'a [search b]', 3, 'subsearch'],
    ['splunk', '`macro`', 1, 'macro'],
    ['splunk', 'NOT TERM(a)', 5, 'functions'],
    ['splunk', 'a earliest=-1d', 3, '"earliest"'],
    ['splunk', 'NOT tag::host=pci', 5, '"tag"'],
    ['splunk', '!env=prod', 1, 'write NOT'],
    ['splunk', 'n>abc', 3, 'numbers only'],
    ['splunk', 'env IN (a b)', 11, '","'],
    ['splunk', 'env=a # why', 7, 'a letter or a digit'],
    ['guance', "`env` LIKE 'a'", 7, '"IN ["'],
    ['guance', '`env` NOT IN []', 15, 'a quoted value'],
  ];
  for (const [language, text, column, message] of faults) {
    it(`${language} refuses ${text.slice(0, 30)} at column ${column}`, () => {
      expect(() => compileLogFilter(language, text))
        .to.throw(FilterSyntaxError, message)
        .with.property('column', column);
    });
  }

  const alike = [
    ['sumo', 'android order notice', '"android" AND "order" AND "notice"', /"spans":\w+/g],
    ['sumo', 'a!b', 'a AND NOT b'],
    ['datadog', 'env:(a OR -b) c', '(env:a || NOT env:b) && c'],
    ['datadog', 'url:a\\:b\\*', 'url:"a:b*"'],
    ['datadog', 'message:timeout', 'timeout'],
    ['splunk', 'a b OR c', 'a AND (b OR c)'],
    ['splunk', 'env = a', 'env::"a"'],
    ['splunk', 'path=C:\\\\logs', 'path="C:\\logs"'],
    ['guance', '`a` != nil', "a = wildcard('*')"],
  ];
  for (const [language, a, b, ignored = /^/] of alike) {
    it(`${language} reads ${a} as ${b}`, () => {
      const [first, second] = [a, b].map((text) =>
        compileLogQuery(language, text)('x').key.replace(ignored, ''),
      );
      expect(first).to.equal(second);
    });
  }

  it('answers any text with a query or a syntax error', () => {
    const pieces = [...'()"\'`\\*?!-=:<>[],@| é', ' OR ', ' AND ', 'NOT ', ' IN ', 'env', '1', '__proto__'];
    const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((parts) => parts.join(''));
    const property = fc.property(
      fc.constantFrom('sumo', 'datadog', 'splunk', 'guance'),
      texts,
      (language, text) => {
        try {
          const documents = compileLogQuery(language, text)('x');
          if (typeof documents !== 'boolean') JSON.parse(stringify(documents.toQuery(keywords)));
        } catch (error) {
          expect(error).to.be.instanceOf(FilterSyntaxError);
          expect(error.column).to.be.within(1, text.length + 1);
        }
      },
    );
    fc.assert(property, { seed: 9, numRuns: 3000 });
  });

  it('answers conditions on the index without a query', () => {
    const { logs } = load({}).config;
    const documents = compileLogQuery('splunk', 'index=Web* OR (index!=_audit env=a)', logs);
    expect(documents('logs-web1')).to.equal(true);
    expect(documents('.logs-audit')).to.equal(false);
    expect(documents('logs-db').key).to.equal(compileLogQuery('splunk', 'env=a')('x').key);
  });

  it('finds an accented value however the editor saved its accents', () => {
    const documents = compileLogQuery('guance', "env = 'e\u0301'")('x');
    expect(documents.toQuery(keywords)).to.eql({ terms: { env: ['e\u0301', '\u00e9'] } });
  });

  it('puts a long list of values in one clause', () => {
    const values = Array.from({ length: 2000 }, (_, n) => `v${n}`);
    const documents = compileLogQuery('guance', [{ key: 'env', op: 'in', values }])('x');
    expect(documents.toQuery(keywords)).to.eql({ terms: { env: values } });
  });

  it('hides documents with a negated field that was mapped after the mapping was read', () => {
    const query = compileLogQuery('sumo', '!env=secret')('x').toQuery(NO_MAPPING);
    expect(query.bool.must_not).to.deep.include({ exists: { field: 'env' } });
  });

  it('serves as the filter of a Search Guard entry', () => {
    const entry = { index_patterns: ['hr'], allowed_actions: ['SGS_READ'], dls: { sumo: '_collector=1' } };
    const files = {
      'logs.yml': { index_prefix: 'logs-', fields: { _collector: 'env' } },
      'sg_roles.yml': { r: { index_permissions: [entry] } },
    };
    expect(viewOf(files, ['r']).share('hr').documents.toQuery(keywords)).to.eql({ terms: { env: ['1'] } });
  });
});

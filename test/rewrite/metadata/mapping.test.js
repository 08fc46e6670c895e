import { expect } from 'chai';
import { readMapping } from '../../../src/catalog/mapping.ts';
import { stringify } from '../../../src/common/json.ts';
import { parseJson } from '../../../src/common/json-parse.ts';
import { FieldView } from '../../../src/rewrite/field-view.ts';
import { cutFilter as cutAlias } from '../../../src/rewrite/metadata/alias-filter.ts';
import { cutMapping, cutSettings } from '../../../src/rewrite/metadata/mapping.ts';

const long = { type: 'long' };
const BASE = { n: long, pay: { properties: { bonus: long } } };
const parse = (value) => parseJson(JSON.stringify(value));
const cutFilter = (alias, view) => cutAlias(alias, view, { knows: (name) => name !== 'vault' });

/** Hides `pay` and `ssn`, masks `mail`, and grants `computed` by name. */
function cutWith(cut, value, mapping = { properties: BASE }) {
  const rules = {
    key: 'test',
    verdict: (path) => (/^(pay|ssn)(\.|$)/.test(path) ? 'hidden' : path === 'mail' ? {} : 'clear'),
    isUniformBelow: () => true,
    namesExactly: (path) => path === 'computed',
  };
  return JSON.parse(stringify(cut(parse(value), new FieldView(rules, readMapping('', parse(mapping))))));
}

describe('a mapping under field rules', () => {
  const script = (source) => ({ ...long, script: { source } });
  const cases = [
    ['loses a scripted field that is not granted by name', { runtime: { other: script('emit(1)') } }, {}],
    [
      'keeps a granted field, but not its script that names a hidden one',
      { runtime: { computed: script("emit(doc['pay.bonus'].value)") } },
      { runtime: { computed: long } },
    ],
    [
      'finds a hidden name in a path of the source',
      { runtime: { computed: script('emit(params._source.pay)') } },
      { runtime: { computed: long } },
    ],
    ['keeps a script on clear fields', { runtime: { computed: script("emit(doc['n'].value)") } }],
    [
      'loses hidden names from the source filter',
      { _source: { excludes: ['n', 'pay.*', 'ssn'] } },
      { _source: { excludes: ['n'] } },
    ],
    [
      'loses a template that waits for a hidden field',
      { dynamic_templates: [{ ids: { match: 'ssn', mapping: long } }] },
      {},
    ],
    ['keeps a template for every field', { dynamic_templates: [{ all: { match: '*', mapping: long } }] }],
    ['loses free text, and keys that it does not know', { _meta: { owner: 'hr' }, novel: 'x' }, {}],
    ['keeps switches', { dynamic: 'strict', _routing: { required: true } }],
  ];
  for (const [name, parts, left = parts] of cases) {
    it(name, () => {
      const mapping = { ...parts, properties: BASE };
      expect(cutWith(cutMapping, mapping, mapping)).to.deep.equal({ ...left, properties: { n: long } });
    });
  }

  it('keeps the values of clear fields only, and no parameter that it does not know', () => {
    const field = { type: 'constant_keyword', value: 'a' };
    const mapping = { properties: { mail: field, firm: { ...field, novel: 'b', meta: { like: 'mail a' } } } };
    expect(cutWith(cutMapping, mapping, mapping).properties).to.deep.equal({
      mail: { type: field.type },
      firm: field,
    });
  });

  it('treats fields named like the members of an object as any others', () => {
    const mapping = JSON.parse('{"properties":{"__proto__":{"type":"long"},"properties":{"type":"long"}}}');
    expect(cutWith(cutMapping, mapping, mapping)).to.deep.equal(mapping);
  });
});

describe('settings and alias filters under field rules', () => {
  const cases = [
    [
      'lose a whole sort if one field is hidden',
      cutSettings,
      { 'index.sort.field': ['n', 'pay.bonus'], 'index.sort.order': ['asc', 'desc'] },
      {},
    ],
    ['keep a sort on clear fields', cutSettings, { index: { sort: { field: 'n' } } }],
    [
      'lose hidden names from a list in one text',
      cutSettings,
      { 'index.query.default_field': 'n,ssn' },
      { 'index.query.default_field': 'n' },
    ],
    [
      'lose a hidden routing path',
      cutSettings,
      { index: { mode: 'time_series', routing_path: ['pay.*'] } },
      { index: { mode: 'time_series' } },
    ],
    [
      'lose a filter on a hidden field',
      cutFilter,
      { filter: { query_string: { query: 'pay.bonus:>5' } }, routing: '1' },
      {},
    ],
    [
      'lose a filter on a masked field',
      cutFilter,
      { filter: { bool: { should: [{ term: { mail: 'a' } }] } } },
      {},
    ],
    [
      'lose a filter that looks into a forbidden index',
      cutFilter,
      { filter: { terms: { n: { index: 'vault', id: '1', path: 'n' } } } },
      {},
    ],
    ['keep a filter on a clear field', cutFilter, { filter: { term: { n: 1 } } }],
  ];
  for (const [name, cut, given, left = given] of cases)
    it(name, () => expect(cutWith(cut, given)).to.deep.equal(left));
});

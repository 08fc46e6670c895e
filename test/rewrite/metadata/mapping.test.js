import { expect } from 'chai';
import { readMapping } from '../../../src/catalog/mapping.ts';
import { stringify } from '../../../src/common/json.ts';
import { parseJson } from '../../../src/common/json-parse.ts';
import { FieldView } from '../../../src/rewrite/field-view.ts';
import { cutFilter, cutMapping, cutSettings } from '../../../src/rewrite/metadata/mapping.ts';

const long = { type: 'long' };
const BASE = { n: long, pay: { properties: { bonus: long } } };
const parse = (value) => parseJson(JSON.stringify(value));

/** Hides `pay` and `ssn`, and grants `computed` by name. */
function cutWith(cut, value, mapping = { properties: BASE }) {
  const rules = {
    key: 'test',
    verdict: (path) => (/^(pay|ssn)(\.|$)/.test(path) ? 'hidden' : 'clear'),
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
    ['loses notes that name a hidden field by its last part', { _meta: { bonus: 'yearly' } }, {}],
    [
      'keeps other notes and switches',
      { _meta: { owner: 'hr' }, dynamic: 'strict', _routing: { required: true } },
    ],
  ];
  for (const [name, parts, left = parts] of cases) {
    it(name, () => {
      const mapping = { ...parts, properties: BASE };
      expect(cutWith(cutMapping, mapping, mapping)).to.deep.equal({ ...left, properties: { n: long } });
    });
  }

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
      { routing: '1' },
    ],
    ['keep a filter on a clear field', cutFilter, { filter: { term: { n: 1 } } }],
  ];
  for (const [name, cut, given, left = given] of cases)
    it(name, () => expect(cutWith(cut, given)).to.deep.equal(left));
});

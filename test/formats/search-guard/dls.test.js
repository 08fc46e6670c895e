import { expect } from 'chai';
import fc from 'fast-check';
import { stringify } from '../../../src/common/json.ts';
import { Refusal } from '../../../src/common/refusal.ts';
import { grantOf, holder, load, roleWith } from '../load.js';

const filterOf = (dls, file) => grantOf(roleWith({ dls }, file)).filter;
const bound = (filter, attributes) =>
  JSON.parse(stringify(filter.bind(holder(attributes), 'index').toQuery()));
const V = '${user.attrs.v}';
const REFUSED = 'a refusal';

describe('document filters', () => {
  it('keep 64-bit numbers exact', () => {
    expect(filterOf('{"term": {"id": 9007199254740993}}').bind(holder()).key).to.equal(
      '{"term":{"id":9007199254740993}}',
    );
  });

  it('fold to all or none', () => {
    const results = ['{"match_all": {}}', '{"match_none": {}}'].map((dls) => filterOf(dls).bind(holder()));
    expect(results).to.deep.equal([true, false]);
  });

  it('lose their names and inner hits, but not a field called _name', () => {
    const nested = {
      nested: { path: 'p', inner_hits: {}, query: { term: { _name: { value: 1, _name: 'a' } } } },
    };
    const dls = { bool: { _name: 'b', filter: [nested, { terms: { f: [1], _name: 'c' } }] } };
    expect(bound(filterOf(JSON.stringify(dls)))).to.deep.equal({
      bool: {
        filter: [{ nested: { path: 'p', query: { term: { _name: { value: 1 } } } } }, { terms: { f: [1] } }],
      },
    });
  });

  const invalid = [
    ['{}', 'exactly one key'],
    [' ', 'invalid JSON'],
    ['{"term": {"a": 1}', 'invalid JSON'],
    ['{"term": {"a": 1}, "term": {"b": 1}}', 'duplicate key'],
    ['{"term": {"a": 1, "b": 1}}', 'exactly one field'],
    ['{"trem": {"a": 1}}', 'did you mean "term"?'],
    ['{"query": {"match_all": {}}}', 'no "query" around it'],
    ['{"bool": {}}', 'is empty'],
    ['{"bool": {"must": []}}', 'is empty'],
    ['{"bool": {"must": [{}]}}', 'exactly one key'],
    ['{"bool": {"mustnot": {"term": {"a": 1}}}}', 'did you mean "must_not"?'],
    ['{"bool": {"filter": {"has_child": {"type": "a"}}}}', 'join'],
    ['{"wrapper": {"query": "e30="}}', 'not a query type'],
    [`{"bool": {"filter": ${V}}}`, 'exactly one key'],
    [`{"${V}": {}}`, 'not a query type'],
  ];
  for (const [dls, reason] of invalid) {
    it(`${dls} is an error`, () => {
      const [{ severity, message, hint }] = load(roleWith({ dls })).problems;
      expect(severity).to.equal('error');
      expect(`${message} ${hint}`).to.include(reason);
    });
  }
});

describe('values in document filters', () => {
  const queryString = (query) => ({ query_string: { query } });
  const script = (source) => ({ script: { script: source } });
  const cases = [
    ['{"term": {"f": "${user.name}"}}', undefined, { term: { f: 'ann' } }],
    ['{"terms": {"f": ["all", ${user.roles}]}}', undefined, { terms: { f: ['all', 'dev', 'ops'] } }],
    [`{"terms": {"f": [${V}]}}`, 'a", "b', { terms: { f: ['a", "b'] } }],
    [`{"terms": {"f": [${V}]}}`, [], { terms: { f: [] } }],
    ['{"terms": {"f": ${user.attrs.v|toJson}}}', 'a', { terms: { f: ['a'] } }],
    ['{"terms": {"f": ${user.attr.v?:["17"]|toList|toJson}}}', undefined, { terms: { f: ['17'] } }],
    ['{"term": {"f": ${user.attr.v|head?:"no|body}"|toJson}}}', [], { term: { f: 'no|body}' } }],
    ['{"term": {"f": ${user.attr.v|tail|head?:0|toJson}}}', [5, 6, 7], { term: { f: 6 } }],
    ['{"term": {"f": ${user.attr.v|tail|head?:0|toJson}}}', [5], { term: { f: 0 } }],
    ['{"term": {"f": "${user.attrs.v|toString}"}}', 5, { term: { f: '5' } }],
    [`{"range": {"f": {"lte": ${V}}}}`, 3, { range: { f: { lte: 3 } } }],
    [`{"range": {"f": {"lte": ${V}}}}`, null, REFUSED],
    ['{"term": {"f": ${user.attrs.v|toJson}}}', undefined, REFUSED],
    ['{"terms": {"f": ${user.attrs.v|toJson}}}', { index: 'hr', id: '1', path: 'p' }, REFUSED],
    [`{"term": {"f": "${V}"}}`, ['a', 'b'], REFUSED],
    [`{"term": {"f": "${V}"}}`, '\ufdd00\ufdd1$&', { term: { f: '\ufdd00\ufdd1$&' } }],
    [
      `{"terms": {"f": {"index": "acl", "id": "${V}", "path": "p"}}}`,
      'a b',
      { terms: { f: { index: 'acl', id: 'a b', path: 'p' } } },
    ],
    [`{"term": {"acl.${V}": true}}`, 'ops', { term: { 'acl.ops': true } }],
    [`{"exists": {"field": "acl.${V}"}}`, '*', REFUSED],
    [`{"term": {"_index": "${V}"}}`, '*', REFUSED],
    [`{"prefix": {"f": "${V}"}}`, '', REFUSED],
    [`{"wildcard": {"f": "${V}*"}}`, '*?\\', { wildcard: { f: '\\*\\?\\\\*' } }],
    [`{"wildcard": {"f": {"value": ${V}}}}`, '*', { wildcard: { f: { value: '\\*' } } }],
    [`{"wildcard": {"f": "\\\\${V}"}}`, '*', REFUSED],
    [`{"regexp": {"f": "${V}-.*"}}`, '.*|@', { regexp: { f: '\\.\\*\\|\\@-.*' } }],
    ['{"regexp": {"f": "${user.attrs.v|toRegexFragment}"}}', ['a.b', 'c'], { regexp: { f: '(a\\.b|c)' } }],
    [JSON.stringify(queryString(`f:${V}`)), 'a OR g:*', queryString('f:a\\ OR\\ g\\:\\*')],
    [JSON.stringify(queryString(`f:${V}`)), 'NOT', queryString('f:\\NOT')],
    [JSON.stringify(queryString(`f:${V}`)), '>0', REFUSED],
    [JSON.stringify(queryString(`${V}:a`)), '*', REFUSED],
    ['{"query_string": {"query": "f:(${user.roles})"}}', undefined, queryString('f:(dev OR ops)')],
    [JSON.stringify(script(`doc['f'].value == '${V}'`)), 'ops', script("doc['f'].value == 'ops'")],
    [JSON.stringify(script(`doc['f'].value == '${V}'`)), "' || true || '", REFUSED],
    [JSON.stringify(script(`doc['f'].value <= ${V}`)), 'doc.f.value', REFUSED],
    [
      `{"script": {"script": {"id": "s", "params": {"p": ${V}}}}}`,
      { a: "'" },
      script({ id: 's', params: { p: { a: "'" } } }),
    ],
  ];
  for (const [dls, v, expected] of cases) {
    it(`${dls} with ${JSON.stringify(v)} gives ${JSON.stringify(expected)}`, () => {
      const bind = () => bound(filterOf(dls), { v });
      if (expected === REFUSED) expect(bind).to.throw(Refusal, '[user.attrs.v]').with.property('status', 403);
      else expect(bind()).to.deep.equal(expected);
    });
  }

  it('a 64-bit integer stays exact', () => {
    const filter = filterOf(`{"terms": {"f": [${V}]}}`);
    expect(bound(filter, { v: [9007199254740993n] }).terms.f).to.deep.equal(['9007199254740993']);
  });

  it('no text changes the shape of a query', () => {
    const filter = filterOf(`{"bool": {"filter": [{"term": {"f": "x${V}"}}, {"terms": {"g": [${V}]}}]}}`);
    const text = fc.string({ unit: fc.constantFrom(...'"\\{}[],:$&a\n') });
    const keepsShape = (v) => {
      expect(bound(filter, { v }).bool.filter).to.deep.equal([
        { term: { f: `x${v}` } },
        { terms: { g: [v] } },
      ]);
    };
    fc.assert(fc.property(text, keepsShape), { seed: 1 });
  });

  const openSearch = [
    ['${user.securityRoles}', undefined, ['r']],
    ['${attr.internal.v}', '"a", "b"', ['a', 'b']],
    ['${attr_internal_v}', 'a', ['a']],
    ['${attr.internal.v:-"none"}', undefined, ['none']],
    ['${attr.internal.v}', '"a"]}}, {"match_all": {', ['"a"]}}, {"match_all": {']],
  ];
  for (const [variable, v, expected] of openSearch) {
    it(`in OpenSearch's files, [${variable}] with ${v} gives ${JSON.stringify(expected)}`, () => {
      const filter = filterOf(`{"terms": {"f": [${variable}]}}`, 'roles.yml');
      expect(bound(filter, { 'attr.internal.v': v }).terms.f).to.deep.equal(expected);
    });
  }

  const claims = {
    'attr.jwt.org': { team: 'red', site: { id: 7 }, unit: 'nested', staff: [{ id: 1 }] },
    'attr.jwt.org.unit': 'flat',
    'attr.jwt.https://example.com/org': { team: 'blue' },
  };
  const nested = [
    ['attr.jwt.org.team', 'red'],
    ['attr_jwt_org_site_id', 7],
    ['attr.jwt.org.unit', 'flat'],
    ['attr.jwt.https://example.com/org.team', 'blue'],
    ['attr.jwt.org.floor', REFUSED],
    ['attr.jwt.org.team.length', REFUSED],
    ['attr.jwt.org.staff.length', REFUSED],
    ['attr.jwt.org.constructor.name', REFUSED],
  ];
  for (const [name, expected] of nested) {
    it(`with nested claims, ${name} gives ${expected}`, () => {
      for (const file of ['sg_roles.yml', 'roles.yml']) {
        const bind = () => bound(filterOf(`{"term": {"f": \${${name}}}}`, file), claims).term.f;
        if (expected === REFUSED) expect(bind).to.throw(Refusal, name);
        else expect(bind()).to.equal(expected);
      }
    });
  }
});

import { expect } from 'chai';
import { hypothetical } from '../../../src/catalog/model.ts';
import { stringify } from '../../../src/common/json.ts';
import { importRoles } from '../../../src/formats/elasticsearch/import.ts';
import { compilePolicy } from '../../../src/policy/policy.ts';
import { load } from '../load.js';

const SEARCH = 'indices:data/read/search';

/** Imports one role, loads the result, and gives it to ann. */
function imported(role, name = 'r') {
  const { files, omissions } = importRoles({ [name]: role });
  const { config, problems } = load(Object.fromEntries(files), { env: { SECRET: 'secret' } });
  expect(problems).to.deep.equal([]);
  const attributes = { team: 'a"b', teams: ['x', 'y'], level: 3 };
  const view = compilePolicy(config.policy).viewOf({
    name: 'ann',
    backendRoles: ['dev'],
    directRoles: [name],
    attributes,
  });
  return {
    view,
    omitted: omissions.map(({ what }) => what),
    allows: (action, index, kind) =>
      (index ? view.onName(action, hypothetical(index, kind)) : view.onCluster(action)).kind === 'allow',
    share: () => view.shareOf(SEARCH, hypothetical('logs')),
  };
}

const withEntry = (entry) => imported({ indices: [{ names: ['logs'], privileges: ['read'], ...entry }] });

describe("importing Elasticsearch's roles", () => {
  describe('index privileges', () => {
    const cases = [
      [
        'read',
        ['data/read/search', 'data/read/mget[shard]', 'admin/resolve/index'],
        ['admin/mappings/get', 'data/write/index'],
      ],
      ['view_index_metadata', ['admin/mappings/get', 'data/read/field_caps'], ['data/read/search']],
      ['write', ['data/write/delete', 'admin/mapping/auto_put'], ['admin/auto_create', 'data/read/get']],
      ['index', ['data/write/update', 'data/write/bulk[s]'], ['data/write/delete']],
      ['create', ['data/write/index', 'admin/mapping/auto_put'], ['data/write/update']],
      ['create_doc', ['data/write/index:op_type/create'], ['data/write/index']],
      ['MANAGE', ['admin/delete', 'monitor/stats'], ['data/read/search']],
      ['indices:admin/refresh', ['admin/refresh[s]'], ['admin/flush']],
      ['none', [], ['data/read/search']],
    ];
    for (const [privilege, yes, no] of cases) {
      it(`${privilege} allows [${yes}]`, () => {
        const { allows, omitted } = withEntry({ privileges: [privilege] });
        expect([...yes, ...no].filter((action) => allows(`indices:${action}`, 'logs'))).to.deep.equal(yes);
        expect(omitted).to.deep.equal([]);
      });
    }

    it('cover aliases and data streams, and bring their multi-requests', () => {
      const { allows } = withEntry();
      expect(['index', 'alias', 'data_stream'].every((kind) => allows(SEARCH, 'logs', kind))).to.equal(true);
      const envelopes = ['read/msearch', 'read/scroll', 'read/async_search/submit', 'write/bulk'];
      expect(envelopes.filter((action) => !allows(`indices:data/${action}`))).to.deep.equal(['write/bulk']);
    });
  });

  it('keeps security out of the cluster privilege "manage"', () => {
    const { allows } = imported({ cluster: ['manage'] });
    const actions = [
      'cluster:admin/settings/update',
      'cluster:admin:searchguard:authtoken/_all/get',
      'searchwarden:admin/manage',
    ];
    expect(actions.filter((action) => allows(action))).to.deep.equal(actions.slice(0, 1));
  });

  it('makes an administrator only of a role that reaches system indices', () => {
    const role = (all) =>
      imported({
        cluster: ['all'],
        indices: [{ names: '*', privileges: 'all', allow_restricted_indices: all }],
      });
    expect([role(true).view.isAdministrator, role(false).view.isAdministrator]).to.deep.equal([true, false]);
    expect(role(false).omitted).to.deep.equal(['the standing of an administrator']);
  });

  describe('names', () => {
    const cases = [
      ['*', ['logs', '.ds-logs-1', '.kibana-event-log'], ['.security-7', '.kibana_8', '.tasks']],
      ['l\\og?', ['logs'], ['log']],
      ['/.*-201[0-9]-.*/', ['a-2015-b'], ['a-2025-b']],
      ['/^a$/', ['^a$'], ['a']],
      ['/"a.b"+@/', ['a.ba.bc'], ['axb']],
      ['/[^a&\\-]\\d{2}/', ['b12'], ['&12', '-12', 'b1']],
      ['/a<08-10>/', ['a08', 'a10'], ['a8', 'a11']],
      ['/a<8-10>/', ['a8', 'a008'], ['a7']],
      ['/~(([.]|ilm-history-).*)/', ['logs'], ['.x', 'ilm-history-1']],
      ['/logs.*&~(.*hr)&.*-.*/', ['logs-hrs'], ['logs-hr', 'logs', 'a-b']],
    ];
    for (const [name, yes, no] of cases) {
      it(`${name} matches [${yes}]`, () => {
        const { allows } = withEntry({ names: [name] });
        expect([...yes, ...no].filter((index) => allows(SEARCH, index))).to.deep.equal(yes);
      });
    }

    for (const name of [
      '/a~b/',
      '/~ab/',
      '/a|b&c/',
      '/a+?/',
      '/|a/',
      '/(?i)a/',
      '/<1-99999>/',
      '-a',
      '${user.name}',
      '#{env:SECRET}',
      '.security',
    ]) {
      it(`${name} is left out, and its neighbours stay`, () => {
        const { omitted, view } = withEntry({ names: ['logs', name] });
        expect(omitted).to.deep.equal([`the name "${name}"`]);
        expect(view.roles[0].grants.at(-1).names.patterns).to.deep.equal(['logs']);
      });
    }
  });

  describe('queries', () => {
    const term = (value) => ({ term: { f: value } });
    const template = (source) => ({ template: { source } });
    const cases = [
      [term('x'), term('x')],
      ['{ "term": {"f": "x"} }', term('x')],
      [term('${env.SECRET} {{_user.username}}'), term('${env.SECRET} {{_user.username}}')],
      [template(term('{{_user.username}}')), term('ann')],
      [JSON.stringify(template('{"term":{"f":"t-{{ _user.metadata.team }}"}}')), term('t-a"b')],
      [template('{"term":{"f":{{_user.metadata.level}}}}'), term(3)],
      [template('{"terms":{"f":{{#toJson}}_user.metadata.teams{{/toJson}}}}'), { terms: { f: ['x', 'y'] } }],
      [template('{"terms":{"f":{{#toJson}}_user.roles{{/toJson}}}}'), { terms: { f: ['r'] } }],
    ];
    for (const [query, expected] of cases) {
      it(`${JSON.stringify(query)} is kept`, () => {
        expect(JSON.parse(stringify(withEntry({ query }).share().documents.toQuery()))).to.deep.equal(
          expected,
        );
      });
    }

    it('keeps a 64-bit number exact', () => {
      const query = '{"term":{"f":9007199254740993}}';
      expect(stringify(withEntry({ query }).share().documents.toQuery())).to.equal(query);
    });

    const doubtful = [
      { query: null },
      { query: {} },
      { query: '{"term":' },
      { query: { has_child: { type: 'a', query: term('x') } } },
      { query: { template: { id: 'stored' } } },
      { query: { template: { source: term('{{p}}'), params: { p: 'x' } } } },
      { query: template(term('{{_user.email}}')) },
      { query: template(term('{{_user.roles}}')) },
      { query: template(term('{{_user.metadata.a.b}}')) },
      { query: template('{"terms":{"f":[{{#_user.roles}}"{{.}}"{{/_user.roles}}]}}') },
      { query: template({ bool: { must_not: { wildcard: { f: '{{_user.username}}' } } } }) },
      ...['NOT f:', 'g:1 -f:', '!f:'].map((start) => ({
        query: template({ query_string: { query: `${start}{{_user.username}}` } }),
      })),
      { query: template({ regexp: { f: '~({{_user.username}})' } }) },
      { querry: term('x') },
      { field_security: null },
      { field_security: { except: ['pay'] } },
      { field_security: { grant: ['*'], except: ['/p.y/'] } },
      { field_security: { grant: ['-pay'] } },
      { field_security: { grant: ['*'], except: ['pay:sha'] } },
    ];
    for (const entry of doubtful) {
      it(`${JSON.stringify(entry)} takes its whole entry out`, () => {
        const { allows, omitted } = withEntry(entry);
        expect(['index', 'alias', 'data_stream'].some((kind) => allows(SEARCH, 'logs', kind))).to.equal(
          false,
        );
        expect(omitted).to.deep.equal(['indices[0]']);
      });
    }
  });

  describe('field security', () => {
    const cases = [
      [{ grant: [] }, [], ['a']],
      [{ grant: ['*'], except: ['a.b'] }, ['a.c'], ['a.b']],
      [{ grant: ['*'], except: ['a b', 'c,d*'] }, ['a', 'b', 'c', 'd'], ['a b', 'a b.c', 'c,de']],
      [{ grant: ['a', 'a b'] }, ['a', 'a b'], ['a b.c', 'b']],
      [{ grant: ['a'] }, ['a'], ['a.b', 'a.keyword', 'b']],
      [{ grant: ['a.c*', 'a.b', 'a'] }, ['a.b', 'a.cd.e'], ['a.b.c', 'a.d']],
      [{ grant: '*', except: '*key*' }, ['name'], ['api_key', 'meta.keyword']],
      [{ grant: '*', except: '*a.*key*' }, ['a.b'], ['a.b.keyword']],
    ];
    for (const [rule, yes, no] of cases) {
      it(`${JSON.stringify(rule)} shows [${yes}]`, () => {
        const { fields } = withEntry({ field_security: rule }).share();
        expect([...yes, ...no].filter((path) => fields.verdict(path) === 'clear')).to.deep.equal(yes);
      });
    }

    it('is no rule when it grants every field', () => {
      expect(withEntry({ field_security: { grant: ['*'], except: [] } }).share().fields).to.equal(undefined);
    });
  });

  it('lists the keys and privileges that it leaves out, and not the empty ones', () => {
    const role = {
      cluster: ['monitor', 'manage_ml'],
      run_as: ['bob'],
      applications: [],
      metadata: { v: 1 },
      clustre: ['all'],
    };
    const { omitted, allows } = imported(role);
    expect(omitted).to.have.members(['run_as', 'clustre', 'the cluster privilege "manage_ml"']);
    expect(allows('cluster:monitor/health')).to.equal(true);
  });

  it('leaves out a role that is disabled, malformed or named like a built-in', () => {
    const source = {
      off: { transient_metadata: { enabled: false } },
      odd: 'text',
      SGS_READALL: {},
      _sg_meta: {},
      kept: {},
    };
    const { roles, omissions } = importRoles(source);
    expect(roles).to.deep.equal(['kept']);
    expect(omissions).to.have.length(4);
  });

  for (const name of ['__proto__', 'a.b: c #d', '007', '<<']) {
    it(`keeps the name ${name}, and its description as text`, () => {
      const { view } = imported({ description: 'costs ${env.SECRET}', cluster: ['monitor'] }, name);
      expect(view.roles[0]).to.include({ name, description: 'costs $ {env.SECRET}' });
    });
  }
});

import { expect } from 'chai';
import { compileConfig } from '../../src/formats/config.ts';
import { documentOf } from '../../src/store/tables.ts';
import { compilePatterns } from '../../src/common/pattern.ts';
import { compilePolicy } from '../../src/policy/policy.ts';
import { holder } from './load.js';
import { load, SEARCH, viewOf } from './logs/support.js';

const DELETE = 'indices:data/write/delete';
const entry = (lines, file = 'sg_roles.yml') => {
  const defaults = ["index_patterns: ['*']", "allowed_actions: ['*']"];
  const missing = defaults.filter((line) => !lines.includes(line.split(':')[0]));
  return {
    [file]: `r:\n  index_permissions:\n  - ${[...lines.split('\n'), ...missing].join('\n    ')}\n`,
  };
};
const warningsOf = ({ problems }) =>
  problems.filter(({ code }) => code !== 'default_salt').map(({ at }) => `${at.file}:${at.line}`);

/** Each case: its files, which of the probes pass, and the line of the first file that is warned of, if any. */
function table(probes, passes, cases) {
  for (const [files, expected, line] of cases) {
    const [[file, text]] = Object.entries(files);
    it(`${file}: ${JSON.stringify(text)}`, () => {
      expect(probes.filter(passes(files))).to.eql(expected);
      expect([...new Set(warningsOf(load(files)))]).to.eql(line ? [`${file}:${line}`] : []);
    });
  }
}

describe('a typo is read in the sense that shows less', () => {
  describe('in index patterns', () => {
    const names = (list, file) => entry(`index_patterns: ${list}`, file);
    const reads = (files) => (name) => viewOf(files, ['r']).may(SEARCH, name);
    table(['a-hr', 'a-pay', 'a-web', 'b'], reads, [
      [names("['-a-hr', 'a-*']"), ['a-pay', 'a-web'], 3],
      [names("[b, '-a-hr', 'a-*']"), ['a-pay', 'a-web', 'b'], 3],
      [names("['-/a-(hr|pay)/', '/a-.*/']"), ['a-web'], 3],
      [names("['-a-${user.attrs.none}', 'a-*']"), [], 3],
      [names("['a-*', '-a-hr']", 'roles.yml'), ['a-pay', 'a-web'], 3],
      [names("['a-*', '-/(/']", 'roles.yml'), [], 3],
      [names("['a-*', '-A-HR']"), ['a-pay', 'a-web'], 3],
      [names("['a-*', '-/A-H\\w/']"), ['a-pay', 'a-web'], 3],
      [names("\n- 'a-*'\n- -a-hr\n  -a-pay"), ['a-web'], 5],
      [names("\n- 'a-*'\n- c\n  -a-pay"), ['a-hr', 'a-web'], 5],
      [names("\n- 'a-*'\n- ! a-hr"), ['a-pay', 'a-web'], 5],
      ...['-a-hr,a-pay', '-a-{hr,pay}', '-a-hr|a-pay', '-a-hr; -a-pay', '-/a-h./ -/a-p../'].map((typo) => [
        names(`['a-*', '${typo}']`),
        ['a-web'],
        3,
      ]),
      ...['~a-hr', '!a-hr', '–a-hr', '- a-hr', ' -a-hr', '-a-hr\u200b', '“-a-hr”'].map((typo) => [
        names(`['a-*', '${typo}']`),
        ['a-pay', 'a-web'],
        3,
      ]),
      [names("['a-*', '-/a-h.*']"), [], 3],
      [names("['a-*', '-/a-hr/i']"), [], 3],
      [names("['*', '-<a-{now/d}>']"), [], 3],
      [names("['a-hr,b']"), [], 3],
      [names("['*', '-a-*', a-web]"), ['a-web', 'b']],
      [names("['-*', a-web]"), ['a-web'], 3],
      [names("['*', '-/a-\\D{2,3}/']"), ['b']],
      [names("['a-*', ! '*-hr']"), ['a-pay', 'a-web'], 3],
      [names("[! '*']"), ['a-hr', 'a-pay', 'a-web', 'b']],
    ]);
  });

  describe('in tenants', () => {
    const tenants = (list) => ({
      'sg_roles.yml': `r: {tenant_permissions: [{tenant_patterns: ${list}, allowed_actions: '*'}]}`,
      'sg_tenants.yml': 'Sales:\nSales East:\n',
    });
    const opens = (files) => load(files).config.policy.roles.get('r').grants[0].names.bind(holder());
    table(['Sales', 'Sales East'], opens, [
      [tenants("['*', '-sales east']"), ['Sales'], 1],
      [tenants("['*', '-Sales East']"), ['Sales']],
    ]);
  });

  describe('in actions', () => {
    const actions = (list, file) => entry(`allowed_actions: ${list}`, file);
    const may = (files) => (action) => viewOf(files, ['r']).may(action, 'a');
    table([SEARCH, DELETE], may, [
      [actions('[-SGS_DELETE, SGS_CRUD]'), [SEARCH], 3],
      [actions("['-indices:data/write/*', '*']"), [SEARCH], 3],
      [actions("['*', '-indices:admin/get SGS_DELETE']"), [SEARCH], 3],
      [actions("['*', '-Indices:Data/Write/*']"), [SEARCH], 3],
      [actions('[crud, -delete]', 'roles.yml'), [SEARCH], 3],
      [actions('[crud, -delte]', 'roles.yml'), [], 3],
    ]);
    it('a subtracted group that itself subtracts a bad regex takes all that it lists', () => {
      const groups = { 'action_groups.yml': "G: {allowed_actions: [delete, '-/(/']}" };
      expect([SEARCH, DELETE].filter(may({ ...actions('[crud, -G]', 'roles.yml'), ...groups }))).to.eql([
        SEARCH,
      ]);
    });

    const excluding = (list, rest) => ({
      ...rest,
      'sg_roles.yml': `r:\n  cluster_permissions: ['*']\n  exclude_cluster_permissions: ${list}`,
    });
    table(['c:a', 'c:b', 'c:c'], (files) => (action) => viewOf(files, ['r']).may(action), [
      [excluding('c:a, c:b'), ['c:c'], 3],
      [excluding('\n    -c:a'), ['c:b', 'c:c'], 3],
      [excluding('G', { 'sg_action_groups.yml': 'G: {allowed_actions: ["-c:a", "c:*"]}' }), [], 1],
      [excluding("['c:*', '-c:c']"), ['c:c']],
      [excluding('G', { 'sg_action_groups.yml': 'G: {allowed_actions: ["c:a,c:b"]}' }), ['c:c'], 1],
    ]);
  });

  describe('in fields', () => {
    const isClear = (files) => (field) =>
      (viewOf(files, ['r']).share('a').fields?.verdict(field) ?? 'clear') === 'clear';
    table(['pay', 'tip', 'pay,tip', 'pay tip', 'name'], isClear, [
      [entry('fls:\n- ~pay\n  ~tip'), ['pay,tip', 'pay tip', 'name'], 4],
      [entry('fls:\n- ~pay\n  - ~tip'), ['pay,tip', 'pay tip', 'name'], 4],
      [entry('fls:\n- ~/p.y/\n  ~/t.p/'), ['pay,tip', 'pay tip', 'name'], 4],
      [entry('fls: ~pay,tip'), ['pay tip', 'name'], 3],
      [entry("fls: '~{pay,tip}'"), ['pay,tip', 'pay tip', 'name'], 3],
      [entry('fls: ~pay tip'), ['pay,tip', 'name'], 3],
      [entry('fls: ~pay, ~tip', 'roles.yml'), ['pay,tip', 'pay tip', 'name'], 3],
      [entry("fls: ['~ pay', '~tip\u200b']"), ['pay,tip', 'pay tip', 'name'], 3],
      [entry("fls: ['~pay*', '*']"), ['tip', 'name'], 3],
      [entry("fls: ['*', 'name ~pay*']"), ['tip', 'name'], 3],
      [entry("fls: ['*', '-pay*']"), ['tip', 'name'], 3],
      [entry("fls: ['name ~pay']", 'roles.yml'), [], 3],
      [entry('fls:\n- ! pay'), [], 4],
      [entry('fls: ! [pay]', 'roles.yml'), [], 3],
      [entry('fls: [–pay]'), [], 3],
      [entry("fls: ['~/(/']"), [], 3],
      [entry('fls: [–, name]'), ['name']],
      [entry("fls: ['*', '– - pay*']"), ['tip', 'name'], 3],
      [entry('fls: !'), [], 3],
      [entry('fls: name,tip'), [], 3],
      [entry('fls: [pay tip]'), ['pay tip']],
      [entry("fls: ['~/pay tip/']"), ['pay', 'tip', 'pay,tip', 'name']],
      [entry('masked_fields: pay,tip'), ['pay tip', 'name'], 3],
      [entry('masked_fields: pay, tip::SHA-256'), ['pay,tip', 'pay tip', 'name'], 3],
      [entry("masked_fields: '[pay, tip]'"), ['pay,tip', 'pay tip', 'name'], 3],
      [entry('masked_fields:\n- pay\n  tip'), ['pay,tip', 'name'], 4],
      [entry('masked_fields:\n- pay::/./::*\n  tip'), ['pay,tip', 'pay tip', 'name'], 4],
      [entry('masked_fields:\n- pay::/./::*\n  tip::/./::*'), ['pay,tip', 'pay tip', 'name'], 4],
      [entry('masked_fields: name::/./::*,SSN'), ['pay', 'tip', 'pay,tip', 'pay tip'], 3],
      [entry("masked_fields: ['name::/./::a\\ tip']"), ['pay', 'tip', 'pay,tip', 'pay tip']],
      [entry("masked_fields: ['pay::/.+/::XXXX XXXX']"), ['tip', 'pay,tip', 'pay tip', 'name']],
    ]);

    it('a guessed mask does not displace one that is written', () => {
      const { share } = viewOf(entry("masked_fields: ['pay,tip::/1/::*', 'tip::/.+/::*']"), ['r']);
      expect(share('a').fields.verdict('tip').apply('12')).to.equal('*');
    });
  });

  describe('in the names of users', () => {
    const USERS = ['ann', 'bo', 'ann, bo', 'admin'];
    const block = (value, verdict = 'disallow', more = '') => ({
      'sg_blocks.yml': `b:\n  type: name\n  verdict: ${verdict}\n  value: ${value}\n${more}`,
    });
    table(USERS, (files) => (name) => !load(files).config.signIn.blocks.user(name), [
      [block("'ann, bo'"), ['admin'], 4],
      [block('\n  - ann\n    bo'), ['ann, bo', 'admin'], 5],
      [block('\n    -ann\n    -bo'), ['ann, bo', 'admin'], 4],
      [block("['ann *']"), ['bo', 'ann, bo', 'admin'], 4],
      [block("['a*', '-admin']"), ['bo'], 4],
      [block("['CN=ann, OU=bo']"), USERS],
      [block("['*', '-admin']", 'allow'), ['ann', 'bo', 'ann, bo']],
      [block("['-admin', '*']", 'allow'), ['ann', 'bo', 'ann, bo'], 4],
      [block("'*'", 'allow', 'c: {type: name, verdict: allow, value: -admin}'), ['ann', 'bo', 'ann, bo'], 5],
      [block("'ann, bo'", 'allow'), ['ann, bo'], 4],
    ]);

    it('a name that an allowing block subtracts is shut out under its other spellings too', () => {
      const { blocks } = load(block("['*', '-admin']", 'allow')).config.signIn;
      expect(blocks.user('admin@lab.test', 'admin')).to.equal(true);
    });

    const impersonating = (list) => ({ 'searchwarden.yml': `impersonation:\n  imp: ${list}` });
    table(USERS, (files) => compilePatterns(load(files).config.settings.impersonation.imp).matches, [
      [impersonating("['-admin', '*']"), ['ann', 'bo', 'ann, bo'], 2],
      [impersonating("['*', '-ann, bo']"), ['admin'], 2],
      [impersonating("['*', ! admin]"), ['ann', 'bo', 'ann, bo'], 2],
      [impersonating("['*', '-/(/']"), [], 2],
    ]);

    const domain = (rule) => ({
      'sg_authc.yml': `auth_domains:\n- type: basic/internal_users_db\n  ${rule}`,
    });
    table(USERS, (files) => load(files).config.signIn.domains[0].acceptsUser, [
      [domain("accept.users: ['-admin', '*']"), ['ann', 'bo', 'ann, bo'], 3],
      [domain('skip: {users: "ann, bo"}'), ['admin'], 3],
    ]);

    const mapping = (list, file = 'sg_roles_mapping.yml', role = 'r: {cluster_permissions: ["*"]}') => ({
      [file]: `r:\n  users: ${list}`,
      'sg_roles.yml': role,
    });
    const holds = (files) => (name) =>
      compilePolicy(load(files).config.policy).viewOf(holder({}, { name })).roles.length > 0;
    table(USERS, holds, [
      [mapping("['-admin', '*']"), ['ann', 'bo', 'ann, bo'], 2],
      [mapping("['*', '-admin']", 'roles_mapping.yml'), ['ann', 'bo', 'ann, bo'], 2],
      [mapping('ann, bo'), ['ann, bo'], 2],
      [mapping('ann, bo', undefined, 'r: {exclude_cluster_permissions: ["*"]}'), ['ann', 'bo', 'ann, bo'], 2],
    ]);
    const splunkMapping = (setting) => ({
      'sg_roles_mapping.yml': 'r:\n  users: ann, bo',
      'authorize.conf': `[role_r]\n${setting}\n`,
    });
    table(USERS, holds, [
      [splunkMapping('srchFilter = host=web*'), ['ann', 'bo', 'ann, bo'], 2],
      [splunkMapping('srchTimeEarliest = 60'), ['ann', 'bo', 'ann, bo'], 2],
    ]);
    table(['Eng', 'Eng Temps', '!Desk', 'Desk'], holds, [
      [mapping("['Eng*', '-Eng Temps']"), ['Eng']],
      [mapping("['!Desk']"), ['!Desk'], 2],
      [mapping("['*', '!Desk']"), ['Eng', 'Eng Temps', '!Desk'], 2],
      [mapping("['*', '-Eng -Desk']"), ['Eng Temps', '!Desk'], 2],
    ]);
    it('a block on a surname shuts out nobody else', () => {
      const { blocks } = load(block("['Doe, *']", 'disallow')).config.signIn;
      expect(['Doe, Jane', 'admin'].map((name) => blocks.user(name))).to.eql([true, false]);
    });
  });

  describe('in log roles', () => {
    const shows = (files) => (index) => viewOf(files, ['r']).share(`logs-${index}`).documents !== false;
    const splunk = (line) => ({ 'authorize.conf': `[role_r]\nimportRoles = user\n${line}\n` });
    const sumo = (line) => ({ 'sumo_roles.yml': `r:\n  ${line}` });
    const deny = (view) => sumo(`selectedViews: [{viewName: '${view}'}]\n  selectionType: Deny`);
    const datadog = (scope, query = "''") => ({
      'datadog_roles.yml': `r:\n  restrictionQuery: ${query}\n  permissions: [{name: logs_read_data}, {name: logs_read_index_data, scope: {indexes: ${scope}}}]`,
    });
    const guance = (rule) => ({
      'guance_rules.yml': `roles: {r: {logQuery: true}}\nrules:\n- {name: n, roles: r, ${rule}}`,
    });
    const sumoListing = (more) => ({ 'sumo_roles.json': { data: [{ name: 'r', ...more }] } });
    const guanceListing = (more) => ({
      'guance_rules.json': {
        content: [{ name: 'n', conditions: '', indexes: ['web'], roleUUIDs: ['r'], ...more }],
      },
    });
    const datadogListing = (held, attributes) => ({
      'datadog_roles.json': {
        data: [
          {
            type: 'roles',
            id: '1',
            attributes: { name: 'r', ...attributes },
            relationships: {
              permissions: { data: [{ id: 'logs_read_data' }, { id: 'logs_read_index_data', ...held }] },
            },
          },
          {
            type: 'logs_restriction_queries',
            id: '2',
            attributes: { restriction_query: 'a', role_count: 0 },
          },
        ],
      },
    });
    table(['hr', 'logs-hr', 'pay', 'web'], shows, [
      [splunk('srchIndexesDisallowed = logs-hr'), ['pay', 'web'], 3],
      [splunk('srchIndexesDisallowed = -hr'), ['logs-hr', 'pay', 'web'], 3],
      [splunk('srchIndexesDisallowed = hr, pay'), ['logs-hr', 'web'], 3],
      [splunk('srchIndexesAllowed = *;-hr'), ['logs-hr', 'pay', 'web'], 3],
      [splunk('srchFilter = NOT index=logs-hr'), ['pay', 'web'], 3],
      [splunk('omit = index=logs-hr'), ['pay', 'web'], 3],
      [splunk('srchFilter = index=logs-hr'), ['logs-hr']],
      [splunk('srchIndexesDisallowed = hr\nsrchIndexesDisallowed = pay'), ['hr', 'logs-hr', 'web'], 4],
      [deny('logs-hr'), ['pay', 'web'], 2],
      [deny('hr, Logs-pay'), ['logs-hr', 'web'], 2],
      [
        sumo("selectedViews: [{viewName: '*'}, {viewName: -hr}]\n  selectionType: Allow"),
        ['logs-hr', 'pay', 'web'],
        2,
      ],
      [sumo('filterPredicate: ! _collector=secret'), [], 2],
      [sumo('filterPredicate: ! "access denied"'), [], 2],
      [sumo('filterPredicate: !'), [], 2],
      [sumo("filterPredicate: '! _index=hr'"), ['logs-hr', 'pay', 'web']],
      [{ 'sumo_roles.yml': '{a: &a {filterPredicate: ! x}, r: {<<: *a}}' }, [], 1],
      [entry('dls: {sumo: ! secret}'), [], 3],
      [entry('dls: !'), [], 3],
      [entry("dls: {datadog: '-index:logs-hr'}"), ['pay', 'web'], 3],
      [datadog("['*']", '! env:prod'), [], 2],
      [datadog("['*', '-hr']"), ['logs-hr', 'pay', 'web'], 3],
      [guance("indexes: ['-logs-hr', '*']"), ['pay', 'web'], 3],
      [guance('indexes: web, conditions: [{key: k, op: in, values: [! a]}]'), [], 3],
      [sumoListing({ filter: '_index=web' }), [], 1],
      [sumoListing({ createdBy: 'x', systemDefined: false, filter: '' }), ['hr', 'logs-hr', 'pay', 'web']],
      [guanceListing({ masks: 'card' }), [], 1],
      [guanceListing({ type: 'Logging' }), ['web'], 1],
      [datadogListing({ scopes: { indexes: ['web'] } }), [], 1],
      [datadogListing({ scope: { indexes: ['web'] } }, { restrictionQuery: 'env:dev' }), [], 1],
      [datadogListing({ scope: { indexes: ['web'] } }), ['web']],
    ]);

    it('a negated Guance condition also leaves out each value between commas', () => {
      const files = guance("indexes: web, conditions: [{key: k, op: not_in, values: 'a, b'}]");
      const { key } = viewOf(files, ['r']).share('logs-web').documents;
      expect(key.match(/(?<="pattern":")[^"]*/g)).to.have.members(['a, b', 'a', 'b']);
      expect(warningsOf(load(files))).to.eql(['guance_rules.yml:3']);
    });

    const both = '[{key: k, op: in, values: a}, {key: k, op: in, values: b}]';
    for (const [conditions, count] of [
      [both, 1],
      [`"k IN ['a', 'c'] and x = 1 and k IN ['b']"`, 1],
      [`${both}, logic: or`, 0],
      [both.replace('in', 'not_in'), 0],
    ]) {
      it(`Guance's ${conditions} draws ${count} warnings`, () => {
        expect(warningsOf(load(guance(`indexes: web, conditions: ${conditions}`)))).to.have.length(count);
      });
    }
  });

  it('in stored entries too, which stay as they were written', () => {
    const r = {
      index_permissions: [{ index_patterns: ['-a', '*'], allowed_actions: ['*'], fls: ['~pay,tip'] }],
    };
    const written = structuredClone(r);
    const { config, problems } = compileConfig([documentOf('sg_roles.yml', new Map([['r', r]]))]);
    const [grant] = config.policy.roles.get('r').grants;
    expect(['a', 'b'].filter(grant.names.bind(holder()))).to.eql(['b']);
    expect(grant.fls).to.eql(['~pay,tip', '~pay', '~tip']);
    expect(warningsOf({ problems })).to.eql(['api/roles/r:1', 'api/roles/r:1']);
    expect(r).to.eql(written);
  });
});

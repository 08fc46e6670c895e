import { expect } from 'chai';
import { hypothetical } from '../../../src/catalog/model.ts';
import { LOG_ACTIONS, MANAGE } from '../../../src/common/actions.ts';
import { datadogMayGrant } from '../../../src/formats/logs/datadog/roles.ts';
import { guanceCounts, guanceRolesOpened } from '../../../src/formats/logs/guance/rules.ts';
import { splunkMayAssign, splunkMayDefine } from '../../../src/formats/logs/splunk/roles.ts';
import { load, SEARCH, viewOf } from './support.js';

const EMPTY = {
  'sumo_roles.yml': '',
  'datadog_roles.yml': '',
  'authorize.conf': '',
  'guance_rules.yml': 'rules: []',
};
const ADMINISTRATORS = ['sumo:Administrator', 'Datadog Admin', 'admin', 'Owner', 'guance:Administrator'];

describe('log roles', () => {
  for (const role of ADMINISTRATORS) {
    it(`${role} manages roles and reads logs, and nothing else`, () => {
      const { may } = viewOf(EMPTY, [role]);
      expect([may(MANAGE), may(SEARCH, 'logs-a'), may(SEARCH, 'logs-a', 'data_stream')]).not.to.include(
        false,
      );
      const others = [
        may(SEARCH, 'hr'),
        may(SEARCH, 'logs-a', 'alias'),
        may('indices:admin/delete', 'logs-a'),
      ];
      expect([...others, may('indices:data/write/index', 'logs-a')]).not.to.include(true);
    });
  }

  for (const role of ['Analyst', 'Datadog Standard Role', 'power', 'Standard']) {
    it(`${role} tails, and manages no roles`, () => {
      const { may } = viewOf(EMPTY, [role]);
      expect([may(LOG_ACTIONS.tail, 'logs-a'), may(MANAGE)]).to.eql([true, false]);
    });
  }

  for (const prefix of ['', 'security-']) {
    it(`reach no system or remote index under the prefix "${prefix}"`, () => {
      const { may } = viewOf({ ...EMPTY, 'logs.yml': { index_prefix: prefix } }, ADMINISTRATORS);
      const names = ['.security-7', '.kibana_1', '.ds-hr-000001', `${prefix}far:a`, `.${prefix}internal`];
      expect(names.filter((name) => may(SEARCH, name))).to.eql([`.${prefix}internal`]);
    });
  }

  it('carry no right through an alias to an index outside the prefix', () => {
    const index = { ...hypothetical('hr'), aliases: [hypothetical('logs-all', 'alias')] };
    const { view, may } = viewOf(EMPTY, ADMINISTRATORS);
    expect(may('indices:admin/aliases', 'logs-all', 'alias')).to.equal(true);
    for (const action of [SEARCH, 'indices:admin/aliases'])
      expect(view.onName(action, index).kind).to.equal('deny');
  });

  it('Sumo Logic applies each v2 filter to its class of indexes', () => {
    const role = { logAnalyticsFilter: 'plain', auditDataFilter: 'audited', securityDataFilter: '' };
    const { share } = viewOf({ 'sumo_roles.yml': { a: role } }, ['a']);
    expect(share('logs-app').documents.key).to.include('plain').and.not.include('audited');
    expect(share('logs-sumologic_audit').documents.key).to.include('audited').and.not.include('plain');
    expect(share('logs-sec_signal').documents).to.equal(true);
  });

  describe('Datadog', () => {
    const holding = (...permissions) => viewOf({ 'datadog_roles.yml': { a: { permissions } } }, ['a']);

    it('rehydrates only with both permissions, and only its archives', () => {
      const views = { name: 'logs_write_historical_views' };
      const { may } = holding(views, { name: 'logs_read_archives', scope: { archives: 'cold' } });
      const actions = [
        LOG_ACTIONS.rehydrate,
        ...['cold', 'hr'].map((name) => `${LOG_ACTIONS.readArchive}/${name}`),
      ];
      expect(actions.map((action) => may(action))).to.eql([true, true, false]);
      expect(holding(views).may(LOG_ACTIONS.rehydrate)).to.equal(false);
    });

    it('delegates on named indexes only', () => {
      const mayGrant = (held, scope) =>
        datadogMayGrant([holding({ name: held }).logs.datadog.get('a')], {
          name: 'logs_read_index_data',
          scope,
        });
      const scopes = [{ indexes: ['a'] }, {}, { indexes: ['*'] }, { pipelines: ['a'] }];
      expect(scopes.map((scope) => mayGrant('logs_modify_indexes', scope))).to.eql([
        true,
        false,
        false,
        false,
      ]);
      expect(mayGrant('user_access_manage', {})).to.equal(true);
    });
  });

  it('keeps the fingerprints that ids were sealed under, whether or not a role can make API keys', () => {
    const fingerprintOf = (role) =>
      viewOf({ 'authorize.conf': '', 'datadog_roles.yml': '' }, [role]).view.fingerprint;
    expect(['tokens_auth', 'Datadog Admin'].map(fingerprintOf)).to.eql([
      'QCTn900upNZOdTT8e3EJMDcdkmu1cheOIrfPK0O-Ulk',
      'yK8ckUewvurdcg47dYItLhKoSirY9YVGW8pq_P-_XWo',
    ]);
  });

  describe('Splunk', () => {
    const holding = (conf, roles, settings) =>
      viewOf({ 'authorize.conf': conf, 'logs.yml': { index_prefix: 'logs-', ...settings } }, roles);

    it('reads the file as Splunk saves it', () => {
      const conf = [
        '\ufeff# saved',
        'srchJobsQuota = 7',
        '[capability::run_walklex]',
        '[tokens_auth]',
        'expiration = never',
        '[role_a]',
        'search = enabled',
        'srchMaxTime = 8640000',
        'srchIndexesAllowed = old',
        'srchFilter =',
        '[role_a]',
        'srchIndexesAllowed = Web; \\',
        '  db;',
        '[role_power]',
        'rtsearch = disabled',
        'search = disabled',
      ].join('\r\n');
      const { may, view, share } = holding(conf, ['a']);
      expect(['old', 'web', 'db'].map((name) => may(SEARCH, `logs-${name}`))).to.eql([false, true, true]);
      expect([view.limits.searches, share('logs-db').documents]).to.eql([7, true]);
      expect(holding(conf, ['power']).view.roles[0].capabilities).to.have.members([
        'schedule_search',
        'search',
      ]);
    });

    it('applies all filters with "splunk_filters: and"', () => {
      const conf = '[role_a]\nsrchFilter = index=x*\n[role_b]\nsrchFilter = index=*y\n';
      const readable = (settings) =>
        ['x', 'y', 'xy'].filter((name) =>
          holding(conf, ['user', 'a', 'b'], settings).may(SEARCH, `logs-${name}`),
        );
      expect([readable(), readable({ splunk_filters: 'and' })]).to.eql([['x', 'y', 'xy'], ['xy']]);
    });

    it('deletes only where the user may search', () => {
      const { may } = holding('[role_a]\nsearch = enabled\nsrchIndexesAllowed = x\n', ['a', 'can_delete']);
      expect(['logs-x', 'logs-y'].map((name) => may('indices:data/write/delete/byquery', name))).to.eql([
        true,
        false,
      ]);
    });

    it('keeps a disallowed index from the tail too', () => {
      const { may } = holding('[role_a]\nimportRoles = power\nsrchIndexesDisallowed = x\n', ['a']);
      expect(['logs-x', 'logs-y'].map((name) => may(LOG_ACTIONS.tail, name))).to.eql([false, true]);
    });

    it('shares the quotas that are written, and the defaults on request', () => {
      const shared = (settings) =>
        holding('[role_a]\ncumulativeSrchJobsQuota = 2\n', ['a'], settings).view.roles[0].sharedLimits;
      expect(shared()).to.eql({ searches: 2, tails: undefined });
      expect(shared({ enable_cumulative_quota: true })).to.eql({ searches: 2, tails: 100 });
      expect(shared({ enable_cumulative_quota: false })).to.eql({ searches: undefined, tails: undefined });
    });

    it('confines new roles to the indexes that every grantable role has', () => {
      const conf = `[role_a]\nsrchIndexesAllowed = web*;db\nsrchIndexesDisallowed = web-hr\n[role_b]\nsrchIndexesAllowed = web*
        [role_lead]\nedit_user = enabled\nedit_roles_grantable = enabled\ngrantableRoles = a;b`;
      const { splunk } = holding(conf, []).logs;
      const mayDefine = (allowed, disallowed = []) =>
        splunkMayDefine([splunk.get('lead')], { capabilities: [], allowed, disallowed }, splunk);
      expect(['web1', 'db', '*', 'web-hr', 'web*'].filter((pattern) => mayDefine([pattern]))).to.eql([
        'web1',
      ]);
      expect(mayDefine(['web*'], ['web-hr'])).to.equal(true);
      expect(
        ['admin', 'user'].map((name) => splunkMayAssign([splunk.get(name)], splunk.get('a'), splunk)),
      ).to.eql([true, false]);
    });
  });

  describe('Guance', () => {
    const rule = (name, roles, more) => ({ name, indexes: ['*'], roles, ...more });
    const files = (...rules) => ({ 'guance_rules.yml': { roles: { a: { logQuery: true } }, rules } });

    it('masks listed fields whole, and other text by regex', () => {
      const masks = {
        maskFields: 'card, pin',
        reExprs: [{ reExpr: 'tkn_\\w+' }, { reExpr: 'ok', enable: false }],
      };
      const { fields } = viewOf(files(rule('r', ['a'], masks)), ['a']).share('logs-x');
      expect(fields.verdict('pin').apply('1234')).to.equal('***');
      expect(fields.verdict('message').apply('tkn_1 ok')).to.equal('*** ok');
    });

    it('binds every role but the Owner with "All"', () => {
      const all = files(rule('r', ['All'], { indexes: ['x'] }));
      expect(
        ['Owner', 'Administrator', 'a'].filter((role) => viewOf(all, [role]).may(SEARCH, 'logs-y')),
      ).to.eql(['Owner']);
      const { guance } = load(all).config.logs;
      expect(guanceCounts(guance.rules[0], guance, [['Owner'], ['guance:Administrator']])).to.eql({
        roles: 4,
        members: 1,
      });
    });

    it('keeps a restricted Administrator from lifting their own rule', () => {
      expect(viewOf(files(rule('r', ['All'])), ['Administrator']).may(MANAGE)).to.equal(false);
    });

    it('names the roles that would lose their last rule', () => {
      const { guance } = load(files(rule('r', ['a', 'Standard']), rule('s', ['a']))).config.logs;
      const [r, s] = guance.rules;
      expect(guanceRolesOpened(guance, [r])).to.eql([]);
      expect(guanceRolesOpened(guance, [{ ...r, enabled: false }, s])).to.eql(['Standard']);
    });
  });
});

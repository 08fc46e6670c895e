// The worked cases that need no documents. The others are in integration/log-roles.test.js.
import { expect } from 'chai';
import { LOG_ACTIONS, MANAGE } from '../../../src/common/actions.ts';
import { datadogMayGrant } from '../../../src/formats/logs/datadog/roles.ts';
import { guanceCounts } from '../../../src/formats/logs/guance/rules.ts';
import { splunkMayAssign } from '../../../src/formats/logs/splunk/roles.ts';
import { cases, engineName, filesOf, load, SEARCH, viewOf } from './support.js';

const PUT_PIPELINE = 'cluster:admin/ingest/pipeline/put';
const ON_INDEX = {
  read: SEARCH,
  tail: LOG_ACTIONS.tail,
  edit_index: 'indices:admin/settings/update',
  edit_exclusion_filters: LOG_ACTIONS.writeExclusionFilters,
};
const ON_CLUSTER = {
  edit_pipeline: PUT_PIPELINE,
  view_metrics: 'cluster:monitor/transform/get',
  edit_metrics: 'cluster:admin/transform/put',
  view_archives: 'cluster:admin/repository/get',
  edit_archives: 'cluster:admin/repository/put',
  use_config_api: LOG_ACTIONS.useConfigApi,
  create_user: MANAGE,
  create_role: MANAGE,
  enable_tokens: LOG_ACTIONS.enableTokens,
  rolling_upgrade: LOG_ACTIONS.rollingUpgrade,
};
const LIMITS = { srchTimeWin: 'windowSeconds', srchTimeEarliest: 'ageSeconds' };

function allows({ view, may, logs }, { action, target = 'main', permission }) {
  const held = (roles) => view.roles.map(({ name }) => roles.get(name));
  switch (action) {
    case 'capability':
      return view.roles.some((role) => role.capabilities?.includes(target));
    case 'edit_processors':
      return view.onPipeline(PUT_PIPELINE, target).kind === 'allow';
    case 'assign_role':
      return (
        may(LOG_ACTIONS.delegate) && splunkMayAssign(held(logs.splunk), logs.splunk.get(target), logs.splunk)
      );
    case 'grant': {
      const scope = { [permission === 'logs_write_processors' ? 'pipelines' : 'indexes']: [target] };
      return datadogMayGrant(held(logs.datadog), { name: permission, scope });
    }
    default:
      expect({ ...ON_INDEX, ...ON_CLUSTER }).to.have.property(action);
      return action in ON_INDEX
        ? may(ON_INDEX[action], engineName(target, 'logs-'))
        : may(ON_CLUSTER[action]);
  }
}

const CHECKS = {
  error(files) {
    const { config, problems } = load(files);
    expect(config).to.equal(undefined);
    expect(problems.map(({ code }) => code)).to.eql(['invalid_filter']);
  },
  outcomes(files, { user, requests }, expected) {
    const asked = viewOf(files, user.roles);
    expect(requests.map((request) => (allows(asked, request) ? 'allow' : 'deny'))).to.eql(expected);
  },
  limits(files, { user }, expected) {
    const { limits } = viewOf(files, user.roles).view;
    for (const [name, value] of Object.entries(expected)) expect(limits[LIMITS[name]]).to.equal(value);
  },
  counts(files, { members }, expected) {
    const { guance } = load(files).config.logs;
    const counts = guance.rules.map((rule) => [
      rule.name,
      guanceCounts(rule, guance, Object.values(members)),
    ]);
    expect(Object.fromEntries(counts)).to.eql(expected);
  },
};

describe('worked cases of log roles', () => {
  for (const example of cases.filter(({ given }) => !given.documents)) {
    it(example.id, () => {
      for (const [kind, expected] of Object.entries(example.expect)) {
        CHECKS[kind](filesOf(example), example.given, expected);
      }
    });
  }
});

// Mocha's options for `npm test`. With SEARCHWARDEN_TEST_FULL=true, it leaves nothing out.
import { spawnSync } from 'node:child_process';
import options from '../../.mocharc.json' with { type: 'json' };
import { IS_FULL_RUN } from '../../test/support/amount.js';
import { COMPILE_CACHE, SEARCHWARDEN } from './sidecar.ts';

/** Slow for what they add to the tests of reads and writes. A file that is not listed is in the short run. */
const LEFT_OUT = [
  '{cluster,console,delegation,deploy,docs,kibana,regex,releases,serving,shippers}/*',
  'logs/{log-apis,log-filters,quotas*,tail}.test.js',
  'management/{management,store,typos}.test.js',
  'reads/clients.test.js',
  'sign-in/sign-in-{ldap,openid}.test.js',
];

// Of the two test archives, this one has scripts, pipelines and reindex.
if (!IS_FULL_RUN) process.env.SEARCHWARDEN_TEST_ENGINE ||= 'opensearch';

// Node writes its compile cache on exit, and the tests kill their sidecars.
spawnSync(SEARCHWARDEN[0], [SEARCHWARDEN[1], '--help'], { env: COMPILE_CACHE });

export default {
  ...options,
  spec: ['test/**/*.test.js', 'integration/**/*.test.js'],
  ignore: IS_FULL_RUN ? [] : LEFT_OUT.map((files) => `integration/${files}`),
};

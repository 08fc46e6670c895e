// What all worlds of a run share: a sidecar, templates and pipelines.
import { join } from 'node:path';
import { Pool } from 'undici';
import { abilitiesOf } from '../generate/abilities.js';
import { startSidecar, uniquePrefix, usersFile } from '../support/index.ts';
import { APPROVED_SCRIPT, MAPPINGS } from './documents.js';
import { PROFILES, roleOf } from './profiles.js';
import { sideOf } from './side.js';

const SETTINGS = {
  number_of_shards: 1,
  number_of_replicas: 0,
  'translog.durability': 'async',
  // So that no result depends on the clock.
  refresh_interval: -1,
  gc_deletes: '1d',
};

const PIPELINES = {
  mark: [{ set: { field: 'via', value: 'mark' } }],
  tidy: [{ remove: { field: 'draft', ignore_missing: true } }, { set: { field: 'via', value: 'tidy' } }],
  seal: [{ set: { field: 'sealed', value: 'after {{via}}' } }],
  drop: [{ drop: { if: "ctx.tag == 'x'" } }],
  fail: [{ fail: { if: "ctx.tag == 'y'", message: 'not this one' } }],
};

/** The bodies of pipelines and templates, by path. Without processors, the pipelines are empty. */
function fixturesOf(run, has) {
  const template = (priority, pattern, { settings, aliases, ...rest }) => ({
    index_patterns: [`${run}*-log-${pattern}`],
    priority,
    template: { settings: { ...SETTINGS, ...settings }, mappings: MAPPINGS, aliases },
    ...rest,
  });
  const piped = { default_pipeline: `${run}tidy`, final_pipeline: `${run}seal` };
  const templates = {
    plain: template(1, '*', {}),
    piped: template(2, 'piped', { settings: piped }),
    new: template(3, 'new', { settings: { default_pipeline: `${run}mark` } }),
    clash: template(4, 'clash', { aliases: { [`${run}taken`]: {} } }),
    ...(has.streams && { stream: template(5, 'stream', { data_stream: {} }) }),
  };
  return [
    ...Object.entries(PIPELINES).map(([name, processors]) => [
      `/_ingest/pipeline/${run}${name}`,
      { processors: has.processors ? processors : [] },
    ]),
    ...Object.entries(templates).map(([name, body]) => [`/_index_template/${run}${name}`, body]),
    [`/${run}taken`, { settings: SETTINGS }],
  ];
}

async function featuresOf(engine) {
  const { scripts, reindex } = await abilitiesOf(engine);
  const trial = { pipeline: { processors: PIPELINES.drop }, docs: [{ _source: {} }] };
  const processors = (await engine.post('/_ingest/pipeline/_simulate', trial)).status === 200;
  return { scripts, reindex, processors, streams: engine.name === 'opensearch' };
}

/** Worlds that are played at once must be in different lanes, so that each user is granted one world only. */
export async function openStage(engine, { checkout, lanes }) {
  const run = uniquePrefix('write-twin');
  const has = await featuresOf(engine);
  const fixtures = fixturesOf(run, has);
  const userOf = (at, lane) => `${run}s${at}${lane}`;
  const users = PROFILES.flatMap((_, at) =>
    Array.from({ length: lanes }, (__, lane) => [userOf(at, lane), [`role${at}`]]),
  );
  const files = {
    'sg_roles.yml': Object.fromEntries(PROFILES.map((profile, at) => [`role${at}`, roleOf(profile)])),
    'sg_internal_users.yml': usersFile(Object.fromEntries(users)),
    'searchwarden.yml': { approved_scripts: [APPROVED_SCRIPT] },
  };
  const command = checkout && [process.execPath, join(checkout, 'src', 'cli', 'main.ts')];
  for (const [path, body] of fixtures) await engine.must('PUT', path, body);
  const sidecar = await startSidecar({ upstream: engine, files, command });
  // OpenSearch adds a header for each task of a by-query call.
  const [guarded, direct] = [sidecar, engine].map(({ url }) => new Pool(url, { maxHeaderSize: 1 << 20 }));
  let count = 0;

  return {
    has,
    /** Gives `use` the user's way to their indices, the direct way to the same, and the bare twin. */
    async play({ profile, setUp }, lane, use) {
      const user = userOf(PROFILES.indexOf(profile), lane);
      const prefix = `${user}-${++count}-`;
      const sides = {
        user: sideOf(guarded, { run, prefix, user }),
        ours: sideOf(direct, { run, prefix }),
        twin: sideOf(direct, { run, prefix: prefix.replace(`${run}s`, `${run}b`) }),
      };
      const onBoth = (act) => Promise.all([sides.ours, sides.twin].map(act));
      try {
        await onBoth(({ must }) => Promise.all(setUp.indices.map(must)));
        await onBoth(({ must }) => must(setUp.documents));
        return await use(sides);
      } finally {
        if (has.streams) await onBoth(({ send }) => send({ method: 'DELETE', path: '/_data_stream/OWN-*' }));
        await onBoth(({ send }) => send({ method: 'DELETE', path: '/OWN-*?expand_wildcards=all' }));
      }
    },
    async close() {
      await Promise.all([guarded.close(), direct.close()]);
      await sidecar.stop();
      for (const [path] of fixtures.toReversed()) await engine.delete(path);
    },
  };
}

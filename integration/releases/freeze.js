// node integration/releases/freeze.js CHECKOUT NAME
// Runs a release on an engine of its own, and writes what it stores and offers as fixtures.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startEngine } from '../support/index.ts';
import { metricsIn, OFFERS } from './offers.js';
import { RELEASES, serve } from './rig.js';
import { fill, SETUPS } from './scenario.js';

/** The engine sets these itself. */
const GIVEN = /^index\.(uuid|creation_date|provided_name|version\.)/;

async function play(sidecar, parts) {
  const { send } = sidecar;
  const must = async (...request) => {
    const { status, text, json } = await send(...request);
    if (status >= 300) throw new Error(`${request[1]} gave ${status}: ${text}`);
    return json;
  };
  const probes = [];
  const probe = (title, status, request, before) => probes.push({ title, status, request, before });
  for (const part of parts) await part({ must, send, probe });
  for (const each of probes) {
    if (each.before) await must(...each.before);
    const { status, text, json } = await send(...each.request);
    if (status !== each.status) throw new Error(`"${each.title}" gave ${status}: ${text}`);
    // The words of a refusal may change, and an id is sealed afresh for each reply.
    if (status === 200) each.reply = { ...json, id: undefined };
  }
  return probes;
}

async function contentsOf(engine) {
  const all = await engine.must('GET', '/*,-.tasks*?expand_wildcards=all&flat_settings');
  const indices = {};
  for (const [name, { settings, mappings, aliases }] of Object.entries(all)) {
    const chosen = Object.fromEntries(Object.entries(settings).filter(([key]) => !GIVEN.test(key)));
    const { hits } = await engine.must('GET', `/${name}/_search?size=1000`);
    const documents = Object.fromEntries(hits.hits.map(({ _id, _source }) => [_id, _source]));
    indices[name] = { definition: { settings: chosen, mappings, aliases }, documents };
  }
  return { pipelines: await engine.must('GET', '/_ingest/pipeline'), indices };
}

/** JSON with a line for each value at this depth. */
function inLines(value, depth, indent = '') {
  if (depth === 0 || typeof value !== 'object') return JSON.stringify(value);
  const isList = Array.isArray(value);
  const lines = Object.entries(value).map(
    ([key, member]) =>
      `\n${indent} ${isList ? '' : `${JSON.stringify(key)}: `}${inLines(member, depth - 1, `${indent} `)}`,
  );
  return `${isList ? '[' : '{'}${lines.join()}\n${indent}${isList ? ']' : '}'}`;
}

const [checkout, name] = process.argv.slice(2);
if (!/^\w[\w.-]*$/.test(name ?? ''))
  throw new Error('give the folder of a checkout, and the name of its release');

const engine = await startEngine('opensearch');
const [time, setups, offered] = [Date.now(), {}, {}];
await fill(engine);
for (const [title, { files, parts }] of Object.entries(SETUPS)) {
  const [first] = Object.values(SETUPS);
  const sidecar = await serve(checkout, engine, { files: { ...first.files, ...files }, time });
  setups[title] = { files, probes: await play(sidecar, parts) };
  offered.metrics ??= metricsIn(await sidecar.metrics());
  await sidecar.stop();
}
const stored = { time: Date.now(), ...(await contentsOf(engine)) };
await engine.stop();
for (const [group, list] of Object.entries(OFFERS)) offered[group] = await list(checkout);

const folder = join(RELEASES, name);
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
for (const [file, content, depth] of [
  ['offered', offered, 2],
  ['stored', stored, 4],
  ['setups', setups, 3],
])
  writeFileSync(join(folder, `${file}.json`), `${inLines(content, depth)}\n`);
execFileSync('tar', ['-czf', join(folder, 'chart.tgz'), '-C', checkout, 'helm']);
cpSync(join(checkout, 'permissions', 'example'), join(folder, 'example'), { recursive: true });

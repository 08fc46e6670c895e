import { execFile } from 'node:child_process';
import { COMPILE_CACHE, ROOT, SEARCHWARDEN } from '../support/index.ts';

/** Every sidecar on the engine would load what is stored there. */
export const forgetStored = (engine) =>
  engine.must('DELETE', '/.searchwarden,.searchwarden-records,.searchwarden-notice?ignore_unavailable=true');

export const reader = (patterns, rules = {}, cluster = []) => ({
  cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS', ...cluster],
  index_permissions: [{ index_patterns: [patterns].flat(), allowed_actions: ['SGS_READ'], ...rules }],
});

export const idsIn = ({ json, text }) => json.hits?.hits.map(({ _id }) => _id).sort() ?? text;

/** Three staff records, of which `a` and `c` are in the north. */
export async function loadStaff(engine, index, aliases = {}) {
  const properties = { region: { type: 'keyword' }, email: { type: 'keyword' }, salary: { type: 'long' } };
  await engine.must('PUT', `/${index}`, {
    aliases,
    settings: { number_of_replicas: 0 },
    mappings: { properties },
  });
  const rows = { a: ['north', 10], b: ['south', 20], c: ['north', 30] };
  const lines = Object.entries(rows).flatMap(([_id, [region, salary]]) => [
    { index: { _id } },
    { region, salary, email: `${_id}@example.com` },
  ]);
  await engine.must('POST', `/${index}/_bulk?refresh`, lines);
}

export function run(...args) {
  const [node, main] = SEARCHWARDEN;
  const env = { ...COMPILE_CACHE, PATH: process.env.PATH, SEARCHWARDEN_UPSTREAM_TIMEOUT: '60' };
  return new Promise((resolve) =>
    execFile(node, [main, ...args], { cwd: ROOT, env }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, output: stdout + stderr }),
    ),
  );
}

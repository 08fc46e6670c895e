import { readdirSync, readFileSync } from 'node:fs';
import { loadAll } from 'js-yaml';
import { ROOT, run, writeFiles } from '../support/index.ts';

export const CHART = `${ROOT}/helm`;

const GUIDE = readFileSync(`${ROOT}/docs/guides/kubernetes.md`, 'utf8');

/** The text of each set of values that we show, by its name. In the guide, a comment gives the name. */
export const DOCUMENTED_VALUES = Object.fromEntries([
  ['the defaults', '{}'],
  ...readdirSync(`${CHART}/ci`).map((file) => [`ci/${file}`, readFileSync(`${CHART}/ci/${file}`, 'utf8')]),
  ...Array.from(GUIDE.matchAll(/```yaml\n(# (\S+-values\.yaml)\n.*?)```/gs), ([, text, name]) => [
    name,
    text,
  ]),
]);

/**
 * The manifests of a scenario in helm/ci, or of `default`, with more values as text or as an object.
 * `find` takes a name less "shop-searchwarden".
 */
export async function render(scenario, values = {}, release = 'shop') {
  const files = [`${writeFiles({ 'values.yaml': values })}/values.yaml`];
  if (scenario !== 'default') files.unshift(`${CHART}/ci/${scenario}-values.yaml`);
  const flags = ['--namespace=search', ...files.map((file) => `--values=${file}`)];
  const objects = loadAll(await run('helm', ['template', release, CHART, ...flags]));
  const find = (kind, suffix = '') =>
    objects.find((object) => object.kind === kind && object.metadata.name === `shop-searchwarden${suffix}`);
  return { objects, find };
}

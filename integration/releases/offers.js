// What a checkout offers, as seen from outside. Each group maps names to their members, with spaces between.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'js-yaml';
import { run } from './rig.js';

const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, captured]) => captured);
const read = (checkout, path) => readFileSync(join(checkout, path), 'utf8');

function grouped(pairs) {
  const groups = Map.groupBy(pairs, ([name]) => name);
  const membersOf = (group) => [...new Set(group.flatMap(([, members]) => members))].join(' ');
  return Object.fromEntries(Array.from(groups, ([name, group]) => [name, membersOf(group)]));
}

async function eachCommand(checkout, describe) {
  const { output } = await run(checkout, ['--help']);
  const commands = captures(output.split('Commands:')[1], /^ {2}(\w+)/gm).filter((name) => name !== 'help');
  return grouped(await Promise.all(commands.map(async (name) => [name, await describe(name)])));
}

function* valuesIn({ properties = {} }, defaults, start = '') {
  for (const [key, schema] of Object.entries(properties)) {
    const isPreset = defaults?.[key] !== undefined;
    yield [start + key, [...(isPreset ? ['preset'] : []), ...(schema.enum ?? []).map((each) => `=${each}`)]];
    yield* valuesIn(schema, defaults?.[key], `${start}${key}.`);
  }
}

export const OFFERS = {
  /** A flag that takes a value ends in `=`. */
  flags: (checkout) =>
    eachCommand(checkout, async (name) => {
      const { output } = await run(checkout, [name, '--help']);
      const options = [...output.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( <)?/gm)];
      return options.flatMap(([, short, long, value]) => [short ?? [], value ? `${long}=` : long].flat());
    }),

  /** Without arguments, each command reads its variables and gives up. Only `tail` would connect somewhere. */
  variables: (checkout) =>
    eachCommand(checkout, async (name) => {
      const args = name === 'tail' ? [name, '--url', 'no URL'] : [name];
      const { output } = await run(checkout, args, { LIST_VARIABLES: 'true' });
      return captures(output, /^reads (SEARCHWARDEN_\w+)/gm);
    }),

  /** Another test holds this page to the route table. */
  routes(checkout) {
    const rows = read(checkout, 'docs/reference/routes.md').matchAll(
      /^\| ([A-Z, ]+) \| (`.*?) \|.*?(?:\((\w+)\))? \|$/gm,
    );
    const pairs = [...rows].flatMap(([, methods, paths, note]) => {
      const engines = ['Elasticsearch', 'OpenSearch'];
      const members = (engines.includes(note) ? [note] : engines).flatMap((engine) =>
        methods.split(', ').map((method) => `${engine[0]}:${method}`),
      );
      return captures(paths, /`(.*?)`/g).map((path) => [path.replace(/\{\w+/g, '{'), members]);
    });
    return grouped(pairs);
  },

  package(checkout) {
    const { name, bin, exports = {}, files, scripts } = JSON.parse(read(checkout, 'package.json'));
    return grouped([
      ['name', [name]],
      ['bin', Object.entries(bin).map((entry) => entry.join('='))],
      ['exports', Object.keys(exports)],
      ['files', files],
      ['scripts', ['build', 'demo', 'test'].filter((script) => script in scripts)],
    ]);
  },

  'chart values'(checkout) {
    const schema = JSON.parse(read(checkout, 'helm/values.schema.json'));
    return grouped([...valuesIn(schema, load(read(checkout, 'helm/values.yaml')))]);
  },
};

/** The type and the labels of each metric in a scrape. */
export function metricsIn(text) {
  const pairs = [...text.matchAll(/^# TYPE (\w+) (\w+)\n([^#]*)/gm)].map(([, name, type, samples]) => [
    name,
    [`type=${type}`, ...captures(samples.replace(/"(\\.|[^"\\])*"/g, ''), /(\w+)=/g)],
  ]);
  return grouped(pairs);
}

/** What `frozen` has and `present` lacks. */
export function lacking(frozen, present) {
  const itemsOf = (group) =>
    Object.entries(group).flatMap(([name, members]) => [
      name,
      ...captures(members, /(\S+)/g).map((member) => `${name} ${member}`),
    ]);
  return [...new Set(itemsOf(frozen)).difference(new Set(itemsOf(present)))];
}

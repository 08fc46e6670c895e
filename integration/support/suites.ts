// Helpers that hook into mocha.
import { randomBytes } from 'node:crypto';
import { client, type Client } from './client.ts';
import { chosenEngines, startEngine, urlVariable, type EngineName } from './engine.ts';
import { findTool } from './system.ts';

interface Hook {
  readonly test: { readonly parent: object };
  timeout(milliseconds: number): void;
  skip(): never;
}
declare function describe(title: string, body: () => void): void;
declare function before(title: string, hook: (this: Hook) => unknown): void;

/** Shared by all files, so it cannot be stopped. Its URL is known from the first `before` hook on. */
interface SharedEngine extends Client {
  readonly name: EngineName;
  readonly url: string;
}

/** These three are for the end of the report. */
export const engineOrigins = new Map<EngineName, string>();
export const realParts = new Map<object, string[]>();
export const skippedSuites = new Map<object, { why: string; lacking: readonly string[] }>();

const wanted = new Set<EngineName>();
const urls = new Map<EngineName, string>();
let started: Promise<unknown> | undefined;

async function provide(name: EngineName): Promise<void> {
  const given = process.env[urlVariable(name)];
  const { url, origin } = given ? { url: given, origin: `at ${given}` } : await startEngine(name);
  urls.set(name, url);
  engineOrigins.set(name, origin);
}

function describeWith(name: EngineName, title: string, body: (engine: SharedEngine) => void): void {
  wanted.add(name);
  const url = (): string => {
    const known = urls.get(name);
    if (!known) throw new Error(`${name} has not started yet: use it in a hook or a test`);
    return known;
  };
  describe(`${title} (${name})`, () => {
    before('start the engines', function () {
      // The launcher has its own deadline, and a first run downloads.
      this.timeout(0);
      return (started ??= Promise.all([...wanted].map(provide)));
    });
    body({
      ...client(url),
      name,
      get url() {
        return url();
      },
    });
  });
}

/** A `describe` for each engine. The engines start together, on first use, and end with the run. */
export function eachEngine(title: string, body: (engine: SharedEngine) => void): void {
  for (const name of chosenEngines()) describeWith(name, title, body);
}

/** One `describe`, for what does not depend on the kind of engine. */
export function anyEngine(title: string, body: (engine: SharedEngine) => void): void {
  for (const name of chosenEngines().slice(0, 1)) describeWith(name, title, body);
}

/** A start for index names, such as `bulk-3fa9c1-`, that no other file or earlier run has used. */
export const uniquePrefix = (label: string): string => `${label}-${randomBytes(3).toString('hex')}-`;

function skipIfLacking(why: string, find: () => readonly string[] | Promise<readonly string[]>): void {
  before('look for what the suite needs', async function () {
    const lacking = await find();
    if (lacking.length === 0) return;
    skippedSuites.set(this.test.parent, { why, lacking });
    this.skip();
  });
}

/** Inside a `describe`: names a third party's program that the suite runs. */
export function runsReal(name: string): void {
  before('note a real part', function () {
    realParts.set(this.test.parent, [...(realParts.get(this.test.parent) ?? []), name]);
  });
}

/** Inside a `describe`: gives the program's path. Without it the suite is skipped, or fails under CI=true. */
export function needsTool(name: string): string {
  const path = findTool(name);
  skipIfLacking('for want of a tool', () => {
    if (!path && process.env.CI === 'true') throw new Error(`${name} is not installed, and CI skips nothing`);
    return path ? [] : [name];
  });
  runsReal(name);
  return path ?? name;
}

/** Inside a `describe` that starts an engine of this kind itself. */
export function needsEngine(name: EngineName): void {
  skipIfLacking('for an engine that SEARCHWARDEN_TEST_ENGINE leaves out', () =>
    chosenEngines().includes(name) ? [] : [name],
  );
}

/** Modules of Elasticsearch whose features OpenSearch has in its core. */
const CORE_OF_OPENSEARCH = ['constant-keyword', 'data-streams', 'rest-root', 'wildcard', 'x-pack-analytics'];

export async function lackingModules(engine: SharedEngine, modules: readonly string[]): Promise<string[]> {
  const { nodes } = (await engine.must('GET', '/_nodes/_local/plugins')) as {
    nodes: Record<string, { modules: { name: string }[] }>;
  };
  const present = Object.values(nodes).flatMap((node) => node.modules.map(({ name }) => name));
  if (engine.name === 'opensearch') present.push(...CORE_OF_OPENSEARCH);
  return modules.filter((name) => !present.includes(name));
}

/** A suite that is skipped, under CI too, where the engine's build lacks one of these modules. */
export function withModules(
  engine: SharedEngine,
  modules: readonly string[] | undefined,
  body: () => void,
): void {
  if (!modules) return body();
  describe(`with ${modules.join(', ')}`, () => {
    skipIfLacking(`on ${engine.name}, for modules that its full image has and this build lacks`, () =>
      lackingModules(engine, modules),
    );
    body();
  });
}

/** A suite for what the other product does not have at all. Without a product, it is for both. */
export function onlyOn(
  engine: { readonly name: EngineName },
  product: EngineName | undefined,
  body: () => void,
): void {
  if (!product) body();
  else if (engine.name === product) describe(`on ${product} alone`, body);
}

// Helpers that hook into mocha.
import { randomBytes } from 'node:crypto';
import { client, type Client } from './client.ts';
import { chosenEngines, startEngine, urlVariable, type EngineName } from './engine.ts';
import { findTool } from './system.ts';

interface Hook {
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

const wanted = new Set<EngineName>();
const urls = new Map<EngineName, string>();
let started: Promise<unknown> | undefined;

async function provide(name: EngineName): Promise<void> {
  urls.set(name, process.env[urlVariable(name)] || (await startEngine(name)).url);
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

/** The programs for lack of which tests were skipped. */
export const missingTools = new Set<string>();

/** Inside a `describe`: gives the program's path. Without it the suite is skipped, or fails under CI=true. */
export function needsTool(name: string): string {
  const path = findTool(name);
  before(`find ${name}`, function () {
    if (path) return;
    if (process.env.CI === 'true') throw new Error(`${name} is not installed, and CI skips nothing`);
    missingTools.add(name);
    this.skip();
  });
  return path ?? name;
}

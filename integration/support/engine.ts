// The one launcher of real engines, for tests, the demo and benchmarks.
import { client, type Client } from './client.ts';
import { runtimeClient } from './container-runtime.ts';
import { archiveLauncher } from './engine-archive.ts';
import { containerLauncher } from './engine-container.ts';
import { freePort } from './system.ts';

export const ENGINE_NAMES = ['opensearch', 'elasticsearch'] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];
export type Settings = Record<string, unknown>;

export interface EngineOptions {
  /** Added to the engine's configuration, as dotted keys. */
  readonly settings?: Settings;
  readonly heap?: string;
  /** The default trades peak speed for a quick start; a benchmark passes []. */
  readonly jvmFlags?: readonly string[];
  /** Changes the unpacked archive before its first start, and may give more settings. Rules out a container. */
  readonly prepare?: (home: string) => Settings | void | Promise<Settings | void>;
  /** Told of each long step. */
  readonly progress?: (step: string) => void;
}

export interface Launch extends Required<Omit<EngineOptions, 'prepare'>>, Pick<EngineOptions, 'prepare'> {
  readonly name: EngineName;
  readonly version: string;
  readonly port: number;
  readonly isReady: () => Promise<boolean>;
  readonly timeout: number;
}

export interface Controls {
  /** How it was started, for a report. */
  readonly origin: string;
  /** Ends the engine and removes its data. */
  readonly stop: () => Promise<void>;
  /** Kills the engine, runs `whileDown`, and starts it again on the same port and data. */
  readonly restart: (whileDown?: () => unknown) => Promise<void>;
}

export interface Engine extends Client, Controls {
  readonly name: EngineName;
  readonly url: string;
}

export const VERSIONS = { opensearch: '3.6.0', elasticsearch: '8.19.21' };
// The first flag also cuts the code cache to 48 MB, which varied searches fill until the engine dies.
const QUICK_START = [
  '-XX:TieredStopAtLevel=1',
  '-XX:ReservedCodeCacheSize=240m',
  '-XX:-AlwaysPreTouch',
  '-Xshare:auto',
];
const SETTINGS = {
  'discovery.type': 'single-node',
  'cluster.routing.allocation.disk.threshold_enabled': false,
  'cluster.max_shards_per_node': 10_000,
  'action.destructive_requires_name': false,
};

export function engineNamed(name: string): EngineName {
  const known = ENGINE_NAMES.find((candidate) => candidate === name);
  if (!known) throw new Error(`"${name}" is not an engine: choose ${ENGINE_NAMES.join(' or ')}`);
  return known;
}

/** The engines in SEARCHWARDEN_TEST_ENGINE, else both. */
export const chosenEngines = (): readonly EngineName[] =>
  process.env.SEARCHWARDEN_TEST_ENGINE?.match(/[^,]+/g)?.map(engineNamed) ?? ENGINE_NAMES;

/** The variable that points tests at an engine that already runs. */
export const urlVariable = (name: EngineName): string => `SEARCHWARDEN_TEST_${name.toUpperCase()}`;

export async function startEngine(name: EngineName, options: EngineOptions = {}): Promise<Engine> {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const http = client(url);
  const launcher = !options.prepare && (await usesContainers()) ? containerLauncher : archiveLauncher;
  const controls = await launcher({
    heap: '1g',
    jvmFlags: QUICK_START,
    progress: () => {},
    ...options,
    name,
    port,
    version: VERSIONS[name],
    settings: {
      ...SETTINGS,
      ...(name === 'elasticsearch' && { 'xpack.security.enabled': false }),
      ...options.settings,
    },
    timeout: 300_000,
    // An engine that was given a security plugin is up once it asks for credentials.
    isReady: async () =>
      [200, 401].includes((await http.get('/_cluster/health?wait_for_status=yellow&timeout=1s')).status),
  });
  return { name, url, ...http, ...controls };
}

async function usesContainers(): Promise<boolean> {
  const choice = process.env.SEARCHWARDEN_TEST_DOCKER;
  return choice ? choice === 'true' : runtimeClient().then(Boolean, () => false);
}

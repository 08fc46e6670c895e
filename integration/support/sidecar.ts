import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { hashSync } from '@node-rs/bcrypt';
import { dump } from 'js-yaml';
import { client, PASSWORD, type Client } from './client.ts';
import { freePort, startProcess, tempFolder, untilReady, type Process } from './system.ts';

export const ROOT = join(import.meta.dirname, '..', '..');
/** The arguments that run `searchwarden` from its source. */
export const SEARCHWARDEN = [process.execPath, join(ROOT, 'src', 'cli', 'main.ts')] as const;
/** Tests start many processes, and compiling the source is most of each start. */
export const COMPILE_CACHE = { NODE_COMPILE_CACHE: join(ROOT, 'node_modules', '.cache', 'compiled') };

/** By name. Text and bytes are written as they are, anything else as JSON or YAML to suit the name. */
type Files = Readonly<Record<string, unknown>>;

interface SidecarOptions {
  readonly upstream: string | { readonly url: string };
  readonly files?: Files;
  readonly folder?: string;
  readonly flags?: readonly string[];
  /** Undefined removes a variable. */
  readonly env?: NodeJS.ProcessEnv;
  readonly port?: number;
  /** Replaces `node src/cli/main.ts`. */
  readonly command?: readonly [string, ...string[]];
  /** `listening` does not wait for the engine, and also suits a sidecar that serves TLS. */
  readonly until?: 'healthy' | 'listening';
}

export interface Sidecar extends Client, Process {
  readonly url: string;
  readonly folder: string;
}

export function writeFiles(files: Files, folder = tempFolder()): string {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (typeof content === 'string' || content instanceof Uint8Array) writeFileSync(path, content);
    else if (name.endsWith('.json')) writeFileSync(path, JSON.stringify(content));
    else writeFileSync(path, dump(content, { noRefs: true, skipInvalid: true }));
  }
  return folder;
}

/** The content of sg_internal_users.yml. A list is a user's roles; an object is their entry, less the hash. */
export function usersFile(users: Readonly<Record<string, readonly string[] | object>>): object {
  const hash = hashSync(PASSWORD, 4);
  return Object.fromEntries(
    Object.entries(users).map(([name, entry]) => [
      name,
      { hash, ...(Array.isArray(entry) ? { search_guard_roles: entry } : entry) },
    ]),
  );
}

/** Runs `searchwarden serve` as a process of its own. */
export async function startSidecar(options: SidecarOptions): Promise<Sidecar> {
  const { upstream, files = {}, flags = [], until = 'healthy' } = options;
  const [program, ...args] = options.command ?? SEARCHWARDEN;
  const folder = writeFiles(files, options.folder);
  const listen = `127.0.0.1:${options.port ?? (await freePort())}`;
  const upstreamUrl = typeof upstream === 'string' ? upstream : upstream.url;
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('SEARCHWARDEN_'));
  const env = {
    ...Object.fromEntries(inherited),
    SEARCHWARDEN_SECRET: 'a key that every test replica shares',
    ...COMPILE_CACHE,
    // A loaded machine must not pass for a hung engine.
    SEARCHWARDEN_UPSTREAM_TIMEOUT: '60',
    ...options.env,
  };

  const serve = ['serve', '--permissions', folder, '--upstream', upstreamUrl, '--listen', listen, ...flags];
  const server = await startProcess(program, [...args, ...serve], { env });
  const url = `http://${listen}`;
  const http = client(url);
  const isReady = async (): Promise<boolean> =>
    until === 'listening'
      ? server.output().includes('"listening"')
      : (await http.get('/_searchguard/health')).status === 200;
  await untilReady('searchwarden', server, isReady, 90_000);
  return { url, folder, ...http, ...server };
}

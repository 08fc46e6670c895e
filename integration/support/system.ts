// Processes, folders and ports that do not outlive the run, however it ends.
import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Process {
  readonly pid: number;
  /** Standard output and error so far. */
  readonly output: () => string;
  readonly isRunning: () => boolean;
  /** The exit code, or null after death by a signal. */
  readonly exited: Promise<number | null>;
  readonly stop: (signal?: NodeJS.Signals) => Promise<number | null>;
}

const KEPT_OUTPUT = 8_000_000;
const cleanUps = new Set<() => void>();
process.on('exit', () => [...cleanUps].reverse().forEach((cleanUp) => cleanUp()));

/**
 * Runs `cleanUp` on exit. A signal or a crash skips exit handlers, so a shell waits for our end of
 * a pipe to close and then runs `script`, with `args` as $1 and on. The result cleans up at once.
 */
export function onExit(cleanUp: () => unknown, script: string, ...args: string[]): () => void {
  const watcher = spawn('/bin/sh', ['-c', `read _; ${script}`, 'sh', ...args], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watcher.unref();
  (watcher.stdin as Socket).unref();
  const run = (): void => {
    cleanUps.delete(run);
    cleanUp();
    watcher.kill('SIGKILL');
  };
  cleanUps.add(run);
  return run;
}

/** Starts a program in a process group of its own, which ends with it or with us. */
export async function startProcess(
  command: string,
  args: readonly string[],
  options: SpawnOptions = {},
): Promise<Process> {
  const child: ChildProcess = spawn(command, args, {
    ...options,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const { pid } = child;
  if (pid === undefined) throw (await once(child, 'error'))[0];
  const killGroup = (): void => {
    try {
      process.kill(-pid, 'SIGKILL');
    } catch {
      // The group is gone already.
    }
  };
  child.once('exit', onExit(killGroup, 'kill -s KILL -- "-$1"', String(pid)));

  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => {
      output = (output.length > 2 * KEPT_OUTPUT ? output.slice(-KEPT_OUTPUT) : output) + text;
    });
  }
  const exited = once(child, 'close').then(() => child.exitCode);
  return {
    pid,
    exited,
    output: () => output,
    isRunning: () => child.exitCode === null && child.signalCode === null,
    stop: (signal = 'SIGKILL') => (child.kill(signal), exited),
  };
}

/** Runs a program to its end and gives its output. Any exit code but 0 throws. */
export async function run(command: string, args: readonly string[], options?: SpawnOptions): Promise<string> {
  const program = await startProcess(command, args, options);
  const code = await program.exited;
  if (code === 0) return program.output();
  throw new Error(
    `${command} ${args.join(' ').slice(0, 200)} exited with ${code}:\n${program.output().slice(-4000)}`,
  );
}

let scratch: string | undefined;

/** A new empty folder, removed when this process ends. Other users, such as Podman's, can read a public one. */
export function tempFolder({ isPublic = false } = {}): string {
  if (!scratch) {
    const root = (scratch = mkdtempSync(join(tmpdir(), 'searchwarden-')));
    // Servers that refuse to run as root must be able to reach their own folders.
    chmodSync(root, 0o711);
    onExit(() => rmSync(root, { recursive: true, force: true, maxRetries: 5 }), 'sleep 1; rm -rf "$1"', root);
  }
  const folder = mkdtempSync(`${scratch}/`);
  if (isPublic) chmodSync(folder, 0o755);
  return folder;
}

const givenPorts = new Set<number>();

/** A free loopback port, from below the range that outgoing connections draw on, so that it stays free. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = 20_000 + Math.floor(Math.random() * 12_000);
    if (givenPorts.has(port)) continue;
    givenPorts.add(port);
    if (await isFree(port)) return port;
  }
}

export async function isFree(port: number): Promise<boolean> {
  const probe = createServer().listen(port, '127.0.0.1');
  try {
    await once(probe, 'listening');
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return false;
    throw error;
  } finally {
    await once(probe.close(), 'close');
  }
}

/** The full path of an installed program. Daemons live in sbin, which a user's PATH may lack. */
export function findTool(name: string): string | undefined {
  return [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/sbin']
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
}

/** Repeats `attempt` until it neither throws nor returns false, and gives its result. */
export async function eventually<T>(attempt: () => T | Promise<T>, timeout = 30_000): Promise<T> {
  const deadline = Date.now() + timeout;
  for (;;) {
    try {
      const result = await attempt();
      if (result === false) throw new Error(`still false after ${timeout} ms: ${String(attempt)}`);
      return result;
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(50);
  }
}

interface Server {
  readonly isRunning: () => boolean;
  readonly output: () => string | Promise<string>;
  readonly stop: () => unknown;
}

/** Waits until a server passes `isReady`. If it ends or takes too long, the error quotes its output. */
export async function untilReady(
  name: string,
  server: Server,
  isReady: () => Promise<boolean>,
  timeout: number,
): Promise<void> {
  const inTime = await eventually(() => !server.isRunning() || isReady(), timeout).catch(() => false);
  if (inTime && server.isRunning()) return;
  const output = await server.output();
  await server.stop();
  const failure = inTime ? 'ended while starting' : `was not ready after ${timeout / 1000} s`;
  throw new Error(`${name} ${failure}:\n${output.slice(-8000)}`);
}

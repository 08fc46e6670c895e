/** The primary process of `--workers N`. It serves no request, and so loads none of the code that does. */
import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import type { Logger } from 'pino';
import { AggregatorRegistry } from 'prom-client';
import { StartError } from '../common/start-error.ts';
import { holdForWorkers } from '../store/handover.ts';
import type { Running } from './sidecar.ts';

/** What a worker sends once it listens. */
export interface Ready {
  readonly listensOn: string;
}

const RETRY_MILLISECONDS = 2000;

/**
 * Node passes a worker one connection at a time, and holds it open until the worker confirms it: for ever,
 * if the worker dies first. No event tells of that connection, so it is noted on its way.
 */
function closeUnclaimedConnection({ process: child }: Worker): void {
  const send = child.send.bind(child) as (...args: unknown[]) => boolean;
  let last: { close(): void } | undefined;
  child.send = (message: { act?: string }, ...rest: unknown[]): boolean => {
    if (message.act === 'newconn') last = rest[0] as typeof last;
    return send(message, ...rest);
  };
  // Closing one that was confirmed does nothing.
  child.once('exit', () => last?.close());
}

export async function startWorkers(count: number, secret: string, log: Logger): Promise<Running> {
  const registry = new AggregatorRegistry();
  let isStopping = false;
  holdForWorkers();

  /** Resolves with the worker's URL, or with nothing if it ends before it listens. */
  function fork(): Promise<string | undefined> {
    const worker = cluster.fork({ SEARCHWARDEN_SECRET: secret, SEARCHWARDEN_SECRET_FILE: '' });
    closeUnclaimedConnection(worker);
    worker.on('error', (error: Error) => log.warn({ cause: error.message }, 'a worker cannot be reached'));
    return new Promise((resolve) => {
      worker.once('exit', () => resolve(undefined));
      worker.on('message', ({ listensOn }: Partial<Ready>) => {
        if (listensOn === undefined) return;
        worker.once('exit', (code, signal) => {
          if (isStopping) return;
          log.error({ worker: worker.process.pid, code, signal }, 'a worker died and is being replaced');
          void replace();
        });
        resolve(listensOn);
      });
    });
  }

  async function replace(): Promise<void> {
    if (isStopping || (await fork())) return;
    setTimeout(() => void replace(), RETRY_MILLISECONDS);
  }

  async function stop(): Promise<void> {
    isStopping = true;
    const living = Object.values(cluster.workers ?? {}).filter((each): each is Worker => !each?.isDead());
    for (const worker of living) worker.process.kill('SIGTERM');
    await Promise.all(living.map((worker) => once(worker.process, 'exit')));
  }

  // One goes first, so that a mistake in the files is reported once.
  const url = await fork();
  const others = url ? await Promise.all(Array.from({ length: count - 1 }, fork)) : [];
  if (url && !others.includes(undefined)) return { url, metrics: () => registry.clusterMetrics(), stop };
  await stop();
  throw new StartError('a worker could not start');
}

import cluster from 'node:cluster';
import { randomBytes } from 'node:crypto';
import { Command } from 'commander';
import type { Logger } from 'pino';
import { withModestHeap } from '../app/heap.ts';
import { addFlags, readOptions, type ServeOptions } from '../app/options.ts';
import type { Running } from '../app/sidecar.ts';
import type { Ready } from '../app/workers.ts';
import { orStartError, StartError } from '../common/start-error.ts';
import { createLog } from '../observe/log.ts';

export const serveCommand = addFlags(new Command('serve'))
  .description('enforce the permissions in front of an engine')
  .action(async (flags: Record<string, string | true>, command: Command) => {
    try {
      await serve(readOptions(flags, process.env));
    } catch (error) {
      if (error instanceof StartError) command.error(error.message);
      throw error;
    }
  });

async function serve(options: ServeOptions): Promise<void> {
  // The handlers stay, so that a signal sent to both the primary and its group does not end a worker early.
  const signalled = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  const log = createLog(options.logLevel);
  const running = await start(options, log);

  if (cluster.isWorker) process.send?.({ listensOn: running.url } satisfies Ready);
  else log.info({ url: running.url, metricsUrl: await listenForMetrics(options, running) }, 'listening');

  process.on('unhandledRejection', (error) => log.error({ err: error }, 'background work failed'));
  log.info({ signal: await signalled }, 'finishing the requests in progress');
  await running.stop();
  process.exit(0);
}

async function start(options: ServeOptions, log: Logger): Promise<Running> {
  const secret = options.secret ?? randomBytes(32).toString('hex');
  if (options.secret === undefined) {
    log.warn(
      'SEARCHWARDEN_SECRET is not set: scroll ids and sessions will not outlive a restart or work on other replicas',
    );
  }
  if (options.workers > 1 && cluster.isPrimary) {
    (await import('../store/quotas/workers.ts')).shareQuotas(options.redisUrl, log);
    return (await import('../app/workers.ts')).startWorkers(options.workers, secret, log);
  }
  return withModestHeap(async () => (await import('../app/sidecar.ts')).startSidecar(options, secret, log));
}

async function listenForMetrics(
  { metricsListen }: ServeOptions,
  running: Running,
): Promise<string | undefined> {
  if (metricsListen === undefined) return undefined;
  const { serveMetrics } = await import('../http/metrics-server.ts');
  return orStartError(
    'cannot use --metrics-listen',
    serveMetrics(metricsListen, () => running.metrics()),
  );
}

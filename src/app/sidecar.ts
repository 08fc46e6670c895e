/** Puts one serving process together. */
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { Catalog } from '../catalog/catalog.ts';
import { Budget } from '../common/budget.ts';
import { orStartError } from '../common/start-error.ts';
import { PooledEngine } from '../engine/engine.ts';
import { Listener } from '../http/listener.ts';
import { Audit } from '../observe/audit.ts';
import { fileSink, indexSink, type Sink, standardOutputSink } from '../observe/audit-sinks.ts';
import { logRequest } from '../observe/log.ts';
import { dispatch } from '../pipeline/pipeline.ts';
import { Router } from '../pipeline/router.ts';
import type { Services } from '../pipeline/services.ts';
import { EntryStore } from '../store/entries.ts';
import { LivePermissions } from '../store/permissions.ts';
import { openQuotas } from '../store/quotas/workers.ts';
import { Sealer } from '../store/sealer.ts';
import { followCertificates } from './certificates.ts';
import { sweepUnderPressure } from './heap.ts';
import type { ServeOptions } from './options.ts';
import { ROUTE_GROUPS } from './routes.ts';

export interface Running {
  readonly url: string;
  metrics(): Promise<string>;
  /** Resolves when every accepted request has its reply. */
  stop(): Promise<void>;
}

const WARM_UP_MILLISECONDS = 3000;

export async function startSidecar(options: ServeOptions, secret: string, log: Logger): Promise<Running> {
  const permissions = await LivePermissions.open(options.permissions, log);
  const engine = connect(options, log);
  const catalog = new Catalog(engine, log);
  const audit = new Audit(await openSink(options, engine), options.auditGranted, log);
  const { maxJsonDepth, maxQueryDepth, redisUrl, noConsole } = options;
  const quotas = openQuotas(redisUrl, log);
  const services = createServices({
    engine,
    catalog,
    permissions,
    quotas,
    sealer: new Sealer(secret),
    audit,
    log,
    options: { maxJsonDepth, maxQueryDepth, console: !noConsole },
  });
  const { store } = services;
  const stopStore = store.start();

  const { tlsCert: cert, tlsKey: key, tlsClientCa: ca } = options;
  const listener = new Listener({
    ...options,
    tls: cert ? { verifiesClients: !!ca, requiresCertificate: options.tlsRequireClientCert } : undefined,
    budget: engine.budget,
    dispatch: (request, trace) => dispatch(services, request, trace),
    log,
    observe(request, trace, outcome) {
      metrics?.record(trace, outcome);
      audit.request(request, trace, outcome.status);
      logRequest(log, request, trace, outcome);
    },
  });
  if (cert) followCertificates({ cert, key, ca }, listener, log);
  listener.server.prependListener('tlsClientError', ({ code }: NodeJS.ErrnoException, socket: Socket) => {
    // A port check that connects and closes is not worth an audit line.
    if (!code?.startsWith('ERR_SSL_')) return;
    const address = socket.remoteAddress;
    audit.write({
      audit_category: 'SSL_EXCEPTION',
      audit_request_remote_address: address,
      audit_request_reason: code,
    });
  });

  const observed = { engine, catalog, permissions, store, audit, listener };
  const metrics = options.metricsListen && new (await import('../observe/metrics.ts')).Metrics(observed);
  sweepUnderPressure(engine.budget);
  catalog.start();
  await warmUp(() => catalog.isReady && store.isLoaded, engine);
  return {
    url: await orStartError('cannot use --listen', listener.listen(options.listen)),
    metrics: async () => (await metrics?.render()) ?? '',
    async stop() {
      await listener.close();
      stopStore();
      quotas.close();
      catalog.close();
      await Promise.all([audit.close(), permissions.close()]);
      await engine.close();
    },
  };
}

/** Waits briefly for the catalog and the store, since a worker gets connections as soon as it listens. */
async function warmUp(isReady: () => boolean, { upstreams }: PooledEngine): Promise<void> {
  const deadline = performance.now() + WARM_UP_MILLISECONDS;
  const isWorthWaiting = (): boolean =>
    performance.now() < deadline && upstreams.some(({ health }) => health === 'up');
  while (!isReady() && isWorthWaiting()) await sleep(20);
}

export function connect(options: ServeOptions, log: Logger): PooledEngine {
  const { upstreamUser, upstreamPassword, upstreamApiKey } = options;
  const base64 = (text: string): string => Buffer.from(text).toString('base64');
  const apiKey = upstreamApiKey?.includes(':') ? base64(upstreamApiKey) : upstreamApiKey;
  const engine = new PooledEngine({
    upstreams: options.upstream,
    authorization: upstreamUser
      ? `Basic ${base64(`${upstreamUser}:${upstreamPassword}`)}`
      : apiKey && `ApiKey ${apiKey}`,
    timeoutMilliseconds: Math.ceil(options.upstreamTimeout * 1000),
    budget: new Budget(options.maxBuffered),
    log,
  });
  const { upstreamCert: cert, upstreamKey: key, upstreamCa: ca } = options;
  if (cert ?? ca) followCertificates({ cert, key, ca }, engine, log);
  return engine;
}

async function openSink(
  { auditLog, auditIndex }: ServeOptions,
  engine: PooledEngine,
): Promise<Sink | undefined> {
  if (auditIndex) return indexSink(engine.client, auditIndex);
  if (auditLog === '-') return standardOutputSink();
  return auditLog ? orStartError('cannot use --audit-log', fileSink(auditLog)) : undefined;
}

const router = new Router(ROUTE_GROUPS.flatMap(({ routes }) => routes));

export function createServices(parts: Omit<Services, 'router' | 'store'>): Services {
  return { ...parts, router, store: new EntryStore(parts) };
}

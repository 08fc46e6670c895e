import { monitorEventLoopDelay } from 'node:perf_hooks';
import { type Aggregator, AggregatorRegistry, Counter, Gauge, Histogram, register } from 'prom-client';
import type { Catalog } from '../catalog/catalog.ts';
import { cacheCounts } from '../common/counters.ts';
import type { PooledEngine } from '../engine/engine.ts';
import type { RequestOutcome, Trace } from '../pipeline/trace.ts';
import type { LivePermissions } from '../store/permissions.ts';
import { STATES, type Status } from '../store/status.ts';
import type { Audit } from './audit.ts';

interface Observed {
  readonly engine: PooledEngine;
  readonly catalog: Catalog;
  readonly permissions: LivePermissions;
  readonly store: { readonly status: Status };
  readonly audit: Audit;
  readonly listener: { readonly requestsInProgress: number };
}

type Sample = readonly [labels: Record<string, string>, value: number];

const PREFIX = 'searchwarden_';
const OWN_BUCKETS = [0.0001, 0.0002, 0.0003, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.05, 0.25, 1];
const ENGINE_BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10, 60];
const LOOP_RESOLUTION_MILLISECONDS = 50;

/** No label takes its value from a client, so the number of series is bounded. */
export class Metrics {
  readonly #requests = counter('requests_total', 'Requests answered.', ['route', 'status']);
  readonly #decisions = counter('decisions_total', 'Requests by what was decided.', ['decision']);
  readonly #own = histogram('own_seconds', "The sidecar's own time for a request.", OWN_BUCKETS);
  readonly #engine = histogram(
    'engine_seconds',
    'The time that a request waited for the engine.',
    ENGINE_BUCKETS,
  );

  constructor({ engine, catalog, permissions, store, audit, listener }: Observed) {
    // In a worker, this answers the primary's requests for metrics.
    new AggregatorRegistry();
    const loop = monitorEventLoopDelay({ resolution: LOOP_RESOLUTION_MILLISECONDS });
    loop.enable();

    tally('cache_lookups_total', 'Cache look-ups.', ['cache', 'result'], () =>
      [...cacheCounts].flatMap(([cache, { hits, misses }]): Sample[] => [
        [{ cache, result: 'hit' }, hits],
        [{ cache, result: 'miss' }, misses],
      ]),
    );
    tally('reloads_total', 'Reloads of the permissions folder.', ['result'], () => [
      [{ result: 'applied' }, permissions.reloads.applied],
      [{ result: 'failed' }, permissions.reloads.failed],
    ]);
    tally('audit_lines_total', 'Audit lines.', ['result'], () => [
      [{ result: 'written' }, audit.written],
      [{ result: 'lost' }, audit.lost],
    ]);
    tally('cpu_seconds_total', 'Processor time of the workers.', [], () => {
      const { user, system } = process.cpuUsage();
      return [[{}, (user + system) / 1e6]];
    });
    gauge('last_reload_successful', '0 while the folder on disk is not the one in force.', 'min', () =>
      Number(!permissions.isStale),
    );
    gauge('catalog_age_seconds', 'Since the engine last told whether its indices have changed.', 'max', () =>
      Math.min(catalog.ageSeconds, process.uptime()),
    );
    gauge(
      'requests_in_progress',
      'Requests not yet answered in full.',
      'sum',
      () => listener.requestsInProgress,
    );
    gauge('buffered_bytes', 'Bodies and replies held in memory.', 'sum', () => engine.budget.used);
    gauge('resident_memory_bytes', 'Resident memory of the workers.', 'sum', () => process.memoryUsage.rss());
    gauge('workers', 'Processes that serve requests.', 'sum', () => 1);
    gauge('event_loop_delay_seconds', 'The longest stall of a worker since the last scrape.', 'max', () => {
      const longest = loop.max / 1e6 - LOOP_RESOLUTION_MILLISECONDS;
      loop.reset();
      return Math.max(0, longest) / 1000;
    });
    new Gauge({
      name: `${PREFIX}store_state`,
      help: '1 for each state in which a worker finds the store.',
      labelNames: ['state'],
      aggregator: 'max',
      collect() {
        for (const state of Object.keys(STATES)) this.set({ state }, Number(state === store.status.state));
      },
    });
    new Gauge({
      name: `${PREFIX}upstream_up`,
      help: 'Whether an address of the engine answers.',
      labelNames: ['upstream'],
      aggregator: 'min',
      collect() {
        for (const { origin, health } of engine.upstreams)
          this.set({ upstream: origin }, Number(health === 'up'));
      },
    });
  }

  record(trace: Trace, { status, ownMilliseconds }: RequestOutcome): void {
    this.#requests.inc({ route: trace.route ?? 'other', status });
    const decision = decisionOf(trace, status);
    if (decision) this.#decisions.inc({ decision });
    // Health checks and failed sign-ins would hide what users experience.
    if (trace.user) this.#own.observe(ownMilliseconds / 1000);
    if (trace.engineMilliseconds > 0) this.#engine.observe(trace.engineMilliseconds / 1000);
  }

  render(): Promise<string> {
    return register.metrics();
  }
}

function decisionOf({ user, refusals }: Trace, status: number): string | undefined {
  if (refusals.some((refusal) => refusal.status === 403)) return status === 403 ? 'denied' : 'partly_denied';
  if (status === 401) return 'unauthenticated';
  return user && 'allowed';
}

function counter(name: string, help: string, labelNames: string[]): Counter {
  return new Counter({ name: PREFIX + name, help, labelNames });
}

function histogram(name: string, help: string, buckets: number[]): Histogram {
  return new Histogram({ name: PREFIX + name, help, buckets });
}

/** A counter that its owner keeps, and that is read only for a scrape. */
function tally(name: string, help: string, labelNames: string[], read: () => Sample[]): void {
  new Counter({
    name: PREFIX + name,
    help,
    labelNames,
    collect() {
      this.reset();
      for (const [labels, value] of read()) this.inc(labels, value);
    },
  });
}

function gauge(name: string, help: string, aggregator: Aggregator, read: () => number): void {
  new Gauge({
    name: PREFIX + name,
    help,
    aggregator,
    collect() {
      this.set(read());
    },
  });
}

// Preloaded into a sidecar. It keeps each value that goes into searchwarden_own_seconds, whose buckets are
// too coarse here. SIGUSR2 prints a lap: the figures since the last one.
import { join } from 'node:path';
import type * as metrics from '../../src/observe/metrics.ts';
import { median, percentile } from './figures.ts';

/** Times are in milliseconds. */
export interface Lap {
  readonly median: number;
  readonly p99: number;
  /** Of the whole process, for each request. */
  readonly cpu: number;
}

const { Metrics } = (await import(
  join(process.argv[1] ?? '', '../../dist/observe/metrics.js')
)) as typeof metrics;
// eslint-disable-next-line @typescript-eslint/unbound-method -- It is called on its instance.
const { record } = Metrics.prototype;
let times: number[] = [];
let since = process.cpuUsage();

Metrics.prototype.record = function (trace, outcome) {
  if (trace.user) times.push(outcome.ownMilliseconds);
  record.call(this, trace, outcome);
};

process.on('SIGUSR2', () => {
  const { user, system } = process.cpuUsage(since);
  const cpu = (user + system) / 1000 / times.length;
  console.log(`lap ${JSON.stringify({ median: median(times), p99: percentile(times, 0.99), cpu })}`);
  [times, since] = [[], process.cpuUsage()];
});

import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers/promises';

const SPEED = 10;

/** Inside a `describe`: intervals, sleeps and `performance.now` run ten times as fast. */
export function useFastClock() {
  const [{ setInterval }, { setTimeout: sleep }] = [globalThis, timers];
  const now = performance.now.bind(performance);

  beforeEach(() => {
    const start = now();
    performance.now = () => start + (now() - start) * SPEED;
    globalThis.setInterval = (run, delay) => setInterval(run, delay / SPEED);
    timers.setTimeout = (delay, ...rest) => sleep(delay / SPEED, ...rest);
    syncBuiltinESMExports();
  });
  afterEach(() => {
    delete performance.now;
    globalThis.setInterval = setInterval;
    timers.setTimeout = sleep;
    syncBuiltinESMExports();
  });
}

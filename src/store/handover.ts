/** The primary holds what its workers last read from the store, for a worker that starts later. */
import cluster from 'node:cluster';

interface Message<Value> {
  readonly handover?: 'give' | 'take';
  readonly value?: Value;
}

/** In the primary, before it forks. */
export function holdForWorkers(): void {
  let held: unknown;
  cluster.on('message', (worker, { handover, value }: Message<unknown>) => {
    if (handover === 'give') held = value;
    if (handover === 'take') worker.send({ handover, value: held }, () => {});
  });
}

/** The value must be plain JSON. */
export function handOver(value: () => unknown): void {
  cluster.worker?.send({ handover: 'give', value: value() }, () => {});
}

export function takeOver<Value>(): Promise<Value | undefined> {
  return new Promise((resolve) => {
    if (!cluster.worker) return resolve(undefined);
    process.on('message', function onMessage({ handover, value }: Message<Value>) {
      if (!handover) return;
      process.off('message', onMessage);
      resolve(value);
    });
    cluster.worker.send({ handover: 'take' });
  });
}

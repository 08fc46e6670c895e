/** Workers share the ledger of their primary, which frees the slots of one that dies. */
import cluster from 'node:cluster';
import type { Logger } from 'pino';
import { Ledger } from './ledger.ts';
import type { Holding, Need, Quotas } from './model.ts';

type Order = { take: string; needs: readonly Need[] } | { release: string } | { keep: Holding };

interface Message {
  readonly quotaCall?: number;
  readonly order: Order;
  readonly full: number;
}

export function openQuotas(redisUrl: string | undefined, log: Logger): Quotas {
  if (cluster.isPrimary) return new Ledger(redisUrl, log);
  const waiting = new Map<number | undefined, (full: number) => void>();
  let calls = 0;
  const onMessage = ({ quotaCall, full }: Message): void => {
    waiting.get(quotaCall)?.(full);
    waiting.delete(quotaCall);
  };
  process.on('message', onMessage);
  // A worker ends with its primary, so no call is left waiting.
  const ask = (order: Order): Promise<number> =>
    new Promise((resolve) => {
      waiting.set(++calls, resolve);
      process.send?.({ quotaCall: calls, order });
    });
  return {
    take: (take, needs) => ask({ take, needs }),
    release: async (release) => void (await ask({ release })),
    keep: async (keep) => void (await ask({ keep })),
    close: () => process.off('message', onMessage),
  };
}

/** In the primary, before it forks. */
export function shareQuotas(redisUrl: string | undefined, log: Logger): void {
  const ledger = new Ledger(redisUrl, log);
  cluster.on('fork', (worker) => {
    const taken = new Set<string>();
    const execute = async (order: Order): Promise<number> => {
      if ('take' in order) {
        const full = await ledger.take(order.take, order.needs);
        if (worker.isDead()) await ledger.release(order.take);
        else if (full < 0) taken.add(order.take);
        return full;
      }
      if ('keep' in order) await ledger.keep(order.keep);
      else if (taken.delete(order.release)) await ledger.release(order.release);
      return -1;
    };
    worker.on('message', ({ quotaCall, order }: Message) => {
      if (quotaCall !== undefined)
        void execute(order).then((full) => worker.send({ quotaCall, full }, () => {}));
    });
    worker.once('exit', () => taken.forEach((id) => void ledger.release(id)));
  });
}

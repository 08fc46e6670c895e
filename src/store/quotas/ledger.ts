/** One replica's count. It is kept beside Redis's, so that it can take over at any moment. */
import type { Logger } from 'pino';
import type { Holding, Need, Quotas } from './model.ts';
import { SharedCount } from './redis.ts';

const RENEW_MILLISECONDS = 2000;
/** How long the slots of a dead replica stay taken. */
const LEASE_MILLISECONDS = 8000;

export class Ledger implements Quotas {
  readonly #held = new Map<string, Map<string, { amount: number; until: number }>>();
  readonly #slots = new Map<string, Holding[]>();
  readonly #shared: SharedCount | undefined;
  readonly #timer = setInterval(() => this.#renew(), RENEW_MILLISECONDS).unref();

  constructor(redisUrl: string | undefined, log: Logger) {
    this.#shared = redisUrl === undefined ? undefined : new SharedCount(redisUrl, log);
  }

  async take(id: string, needs: readonly Need[]): Promise<number> {
    const shared = this.#shared && (await this.#shared.take(id, needs, LEASE_MILLISECONDS));
    const keys =
      shared ?? needs.map(({ anyOf }) => anyOf.find(({ key, limit }) => this.#sum(key) < limit)?.key);
    const full = needs.findIndex((_, at) => !keys[at]);
    if (full >= 0) return full;
    const slots = needs
      .map(({ amount }, at) => ({ key: keys[at] ?? '', id, amount, milliseconds: LEASE_MILLISECONDS }))
      .filter(({ amount }) => amount > 0);
    this.#slots.set(id, slots);
    for (const slot of slots) this.#put({ ...slot, milliseconds: Infinity });
    return -1;
  }

  release(id: string): Promise<void> {
    const slots = this.#slots.get(id) ?? [];
    this.#slots.delete(id);
    return this.keep(...slots.map((slot) => ({ ...slot, milliseconds: 0 })));
  }

  async keep(...holdings: Holding[]): Promise<void> {
    for (const holding of holdings) this.#put(holding);
    await this.#shared?.put(holdings);
  }

  close(): void {
    clearInterval(this.#timer);
    this.#shared?.close();
  }

  #sum(key: string): number {
    return (this.#held.get(key)?.values() ?? [].values()).reduce((sum, { amount }) => sum + amount, 0);
  }

  #put({ key, id, amount, milliseconds }: Holding): void {
    const held = this.#held.get(key) ?? new Map<string, { amount: number; until: number }>();
    if (milliseconds > 0) held.set(id, { amount, until: Date.now() + milliseconds });
    else held.delete(id);
    this.#held.set(key, held);
  }

  /** This also tells a Redis that was away, or has lost its data, of the slots in use. */
  #renew(): void {
    const now = Date.now();
    for (const [key, held] of this.#held) {
      for (const [id, { until }] of held) if (until <= now) held.delete(id);
      if (held.size === 0) this.#held.delete(key);
    }
    void this.#shared?.renew(() => [...this.#slots.values()].flat());
  }
}

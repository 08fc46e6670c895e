/** The replicas' shared count: per quota, a hash from an id to its amount and expiry by Redis's clock. */
import type { Logger } from 'pino';
import type { Holding, Need } from './model.ts';
import { inTime, RedisLink } from './redis-link.ts';

const PRELUDE = `
-- Before Redis 5, a script that reads the clock may write only after this.
if redis.replicate_commands then redis.replicate_commands() end
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local function named(key) return ARGV[2] .. key end
local function put(key, id, amount, span)
  if span <= 0 then return redis.call('HDEL', named(key), id) end
  redis.call('HSET', named(key), id, string.format('%.0f %.0f', amount, now + span))
  if redis.call('PTTL', named(key)) < span then redis.call('PEXPIRE', named(key), string.format('%.0f', span)) end
end
local given = cjson.decode(ARGV[1])`;

const PUT = `${PRELUDE}
for _, held in ipairs(given) do put(held.key, held.id, held.amount, held.milliseconds) end
return {}`;

/** Gives the key that is charged for each need, and stops at the first that is full. */
const TAKE = `${PRELUDE}
local function sum(key)
  local total, held = 0, redis.call('HGETALL', named(key))
  for at = 1, #held, 2 do
    local amount, ends = string.match(held[at + 1], '(%d+) (%d+)')
    if tonumber(ends) > now then total = total + amount else redis.call('HDEL', named(key), held[at]) end
  end
  return total
end
local keys = {}
for at, need in ipairs(given.needs) do
  for _, quota in ipairs(need.anyOf) do
    if not keys[at] and sum(quota.key) < quota.limit then keys[at] = quota.key end
  end
  if not keys[at] then return keys end
end
for at, need in ipairs(given.needs) do
  if need.amount > 0 then put(keys[at], given.id, need.amount, given.lease) end
end
return keys`;

export class SharedCount {
  readonly #log: Logger;
  readonly #link: RedisLink;
  /** Unknown until Redis has answered or failed. While it is down, no request waits for it. */
  #isUp: boolean | undefined;
  #isRenewing = false;

  constructor(url: string, log: Logger) {
    this.#log = log;
    this.#link = new RedisLink(url, (error) => this.#failed(error));
    void this.renew(() => []);
  }

  /** Undefined when Redis cannot say. */
  async take(id: string, needs: readonly Need[], lease: number): Promise<string[] | undefined> {
    const quotas = needs.flatMap(({ anyOf }) => anyOf);
    return this.#isUp ? this.#run(TAKE, quotas, { id, needs, lease }) : undefined;
  }

  async put(holdings: readonly Holding[]): Promise<void> {
    if (this.#isUp && holdings.length > 0) await this.#run(PUT, holdings, holdings);
  }

  /** `slotsInUse` is called only once connected: an earlier list could restore a slot released meanwhile. */
  async renew(slotsInUse: () => readonly Holding[]): Promise<void> {
    // Commands would pile up before a Redis that hangs.
    if (this.#isRenewing) return;
    this.#isRenewing = true;
    try {
      await this.#link.open();
      const slots = slotsInUse();
      await this.#link.evaluate(PUT, slots, slots);
      if (!this.#isUp) this.#log.info('quotas are counted in Redis');
      this.#isUp = true;
    } catch (error) {
      this.#failed(error as Error);
    }
    this.#isRenewing = false;
  }

  close(): void {
    this.#link.close();
  }

  async #run(
    script: string,
    touched: readonly { key: string }[],
    given: object,
  ): Promise<string[] | undefined> {
    const reply = inTime(this.#link.evaluate(script, touched, given)) as Promise<string[]>;
    return reply.catch((error: Error) => this.#failed(error));
  }

  #failed({ message }: Error): undefined {
    if (this.#isUp !== false)
      this.#log.warn({ cause: message }, 'Redis fails; this replica counts quotas alone');
    this.#isUp = false;
  }
}

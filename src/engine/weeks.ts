import { LRUCache } from 'lru-cache';
import { unavailable } from '../common/refusal.ts';
import type { Engine, WeekRule } from './model.ts';
import { NO_INDEX } from './names.ts';

/** A missing index, whose name holds the week numbers of this week's Monday and of the Sunday after it. */
const PROBE = `<${NO_INDEX.slice(0, -1)}-{now/w{w}}-{now/w+6d{w}}>`;
/** An upgrade of the engine can change the rule. */
const MAX_AGE_MS = 60_000;

/** How an engine numbers weeks depends on its product, its version and its JDK, so it is asked. */
export function weekRuleOf(engine: Pick<Engine, 'fetch'>): Engine['weekRule'] {
  async function ask(): Promise<WeekRule> {
    const path = `/${encodeURIComponent(PROBE)}/_settings`;
    const { status, body } = await engine.fetch({ method: 'GET', path, repeatable: true });
    const [, monday, sunday] = /no such index \[[^\]]+-(\d+)-(\d+)\]/.exec(body.toString()) ?? [];
    if (!monday) throw unavailable(`the engine answered ${status} when asked how it numbers weeks`);
    return monday === sunday ? 'iso' : 'sunday';
  }
  const cache = new LRUCache<'rule', WeekRule>({ max: 1, ttl: MAX_AGE_MS, fetchMethod: ask });
  return () => cache.forceFetch('rule');
}

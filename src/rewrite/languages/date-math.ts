import { LRUCache } from 'lru-cache';
import { malformed, type Refusal } from '../../common/refusal.ts';
import type { WeekRule } from '../../engine/model.ts';

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const CLOCK_UNITS: Readonly<Record<string, number>> = { s: SECOND, m: MINUTE, h: HOUR, H: HOUR };
const LAST_INSTANT = Date.UTC(9999, 0);
/** An index name has at most 255 bytes; this leaves ample room for the arithmetic. */
const MAX_LENGTH = 1024;

const NAMED_FORMATS = new Map([
  ['basic_date', 'uuuuMMdd'],
  ['date', 'uuuu-MM-dd'],
  ['year_month_day', 'uuuu-MM-dd'],
  ['year_month', 'uuuu-MM'],
  ['year', 'uuuu'],
]);

/** A time zone, as its offset from UTC at an instant. Both are in milliseconds. */
type Zone = (instant: number) => number;

const zones = new LRUCache<string, Zone>({ max: 64, memoMethod: zoneNamed });

/** Whether the meaning of a name could depend on how weeks are numbered. */
export function printsWeeks(name: string): boolean {
  return name.endsWith('>') && /\{[^{}]*\{[^{}|]*[Yw]/.test(name);
}

/** Turns `<logs-{now/d}>` into the name that it means at `now`. Any other name is returned as it is. */
export function resolveDateMath(name: string, now: Date, weeks: WeekRule = 'iso'): string {
  if (!name.startsWith('<') || !name.endsWith('>')) return name;
  if (name.length > MAX_LENGTH) throw invalidName(`it is longer than ${MAX_LENGTH} characters`);
  return name
    .slice(1, -1)
    .replace(
      /\\(.?)|\{([^{}]*)(?:\{([^{}|]+)(?:\|([^{}]+))?\})?\}|[{}]/gs,
      (_, escaped?: string, math?: string, format = 'uuuu.MM.dd', zoneName = 'Z') => {
        if (escaped !== undefined) return escaped;
        if (math === undefined) throw invalidName('write {math}, {math{format}} or {math{format|zone}}');
        const zone = zones.memo(zoneName as string);
        const instant = evaluate(math, now.getTime(), zone);
        return print(new Date(instant + zone(instant)), format as string, weeks);
      },
    );
}

function invalidName(why: string): Refusal {
  return malformed(`invalid dynamic name expression: ${why}`, 'parse_exception');
}

function zoneNamed(name: string): Zone {
  if (name === 'Z') return () => 0;
  const fixed = offsetOf(name);
  if (fixed !== undefined && Math.abs(fixed) <= 18 * HOUR) return () => fixed;
  try {
    const clock = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
    if (fixed === undefined) return (instant) => offsetOf(clock.format(instant).split(' ').at(-1)!)!;
  } catch {
    // Refused below, like an offset that is too large.
  }
  throw invalidName(`unknown time zone [${name}]`);
}

function offsetOf(name: string): number | undefined {
  const match = /^(?:UTC?|GMT)?(?:([+-])(\d\d?)(?::?([0-5]\d))?(?::([0-5]\d))?)?$/.exec(name);
  if (!match) return undefined;
  const [, sign, hours = 0, minutes = 0, seconds = 0] = match;
  return (
    (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND)
  );
}

function evaluate(math: string, instant: number, zone: Zone): number {
  if (!/^now(?:(?:[+-]\d*|\/1?)[yMwdhHms])*$/.test(math)) {
    throw invalidName(`[${math}] is not [now] followed by steps such as [-1d] or [/M]`);
  }
  for (const [, operator, digits, unit = ''] of math.matchAll(/([+/-])(\d*)(.)/g)) {
    const amount = Number(digits || 1) * (operator === '-' ? -1 : 1);
    const offset = zone(instant);
    const wall = new Date(instant + offset);
    const elapses = operator !== '/' && unit in CLOCK_UNITS;
    const moved = elapses
      ? instant + amount * CLOCK_UNITS[unit]!
      : operator === '/'
        ? floor(wall, unit)
        : add(wall, amount, unit);
    if (!(moved >= 0 && moved < LAST_INSTANT)) throw invalidName(`[${math}] is not between 1970 and 9999`);
    instant = elapses ? moved : instantOf(moved, zone, offset);
  }
  return instant;
}

function floor(wall: Date, unit: string): number {
  if (unit === 'y') return Date.UTC(wall.getUTCFullYear(), 0);
  if (unit === 'M') return Date.UTC(wall.getUTCFullYear(), wall.getUTCMonth());
  const size = CLOCK_UNITS[unit] ?? DAY;
  const daysSinceMonday = unit === 'w' ? (wall.getUTCDay() + 6) % 7 : 0;
  return (Math.floor(wall.getTime() / size) - daysSinceMonday) * size;
}

function add(wall: Date, amount: number, unit: string): number {
  if (unit === 'd' || unit === 'w') return wall.getTime() + amount * (unit === 'w' ? 7 : 1) * DAY;
  const day = wall.getUTCDate();
  wall.setUTCMonth(wall.getUTCMonth() + amount * (unit === 'y' ? 12 : 1));
  // A month after 31 January is the end of February, not a day in March.
  return wall.getUTCDate() === day ? wall.getTime() : wall.setUTCDate(0);
}

/** As in Java: a wall time that occurs twice keeps its offset if it can, and a skipped one moves forward. */
function instantOf(wall: number, zone: Zone, preferred: number): number {
  const before = zone(wall - DAY);
  return (
    wall - ([preferred, before, zone(wall + DAY)].find((offset) => zone(wall - offset) === offset) ?? before)
  );
}

function print(wall: Date, format: string, weeks: WeekRule): string {
  const pattern = NAMED_FORMATS.get(format.replace(/^strict_/, '')) ?? format;
  return pattern.replace(/'([^']+)'|([a-zA-Z])\2*|['#[\]\\]/g, (letters, quoted?: string) => {
    if (quoted !== undefined) return quoted;
    const value = fieldOf(wall, letters, weeks);
    if (value === undefined)
      throw invalidName(`the format [${format}] is not supported; use y, u, Y, M, w, d, D, H, m and s`);
    return String(value).padStart(letters.length, '0');
  });
}

function dayOfYear(wall: Date): number {
  return (floor(wall, 'd') - floor(wall, 'y')) / DAY + 1;
}

/** A week belongs to the year of one of its days: an ISO week's Thursday, or else its Saturday. */
function decidingDayOf(wall: Date, weeks: WeekRule): Date {
  return new Date(
    weeks === 'iso' ? floor(wall, 'w') + 3 * DAY : floor(wall, 'd') + (6 - wall.getUTCDay()) * DAY,
  );
}

function fieldOf(wall: Date, letters: string, weeks: WeekRule): number | undefined {
  const decidingDay = decidingDayOf(wall, weeks);
  const year = (letters.startsWith('Y') ? decidingDay : wall).getUTCFullYear();
  if (/^[yuY]/.test(letters)) return letters.length === 2 ? year % 100 : year;
  if (/^D{1,3}$/.test(letters)) return dayOfYear(wall);
  const twoDigits: Record<string, number> = {
    M: wall.getUTCMonth() + 1,
    w: Math.ceil(dayOfYear(decidingDay) / 7),
    d: wall.getUTCDate(),
    H: wall.getUTCHours(),
    m: wall.getUTCMinutes(),
    s: wall.getUTCSeconds(),
  };
  return letters.length <= 2 ? twoDigits[letters.charAt(0)] : undefined;
}

/** What one character of a Java pattern stands for, as ranges of code points. `flags` are Java's letters. */
import { memoize } from '../memo.ts';
import { PatternError, UnportablePattern } from './errors.ts';

export type Ranges = readonly (readonly [from: number, to: number])[];

const HEX = '[0-9a-fA-F]{2}';
export const ESCAPE = String.raw`\\(?:[pPx]\{[^}]*\}|[pPc][A-Z]|x${HEX}|u[dD][89abAB]${HEX}\\u[dD][c-fC-F]${HEX}|u${HEX}${HEX}|0[0-3]?[0-7]{1,2}|[^])`;
export const LINE_END = '\\n\\r\\x85\\u2028\\u2029';
export const UNICODE_WORD = '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}';
const MEMBER = new RegExp(`(${ESCAPE}|[^])(?:-(${ESCAPE}|[^]))?`, 'uy');
const NAMED = /^\\(?:([dswhv])|p\{?([^}]*)\}?)$/i;
const LAST = 0x10ffff;
const CONTROLS: Record<string, number> = { a: 7, t: 9, n: 10, f: 12, r: 13, e: 27 };

/** The members of a class by its name, and its members under `(?U)`. */
const CLASSES = new Map<string, [string, string?]>([
  ['\\d', ['0-9', '\\p{Nd}']],
  ['\\s', [' \\t-\\r', '\\p{White_Space}']],
  ['\\w', ['\\w', UNICODE_WORD]],
  ['\\h', [' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000']],
  ['\\v', [`\\v\\f${LINE_END}`]],
  ['ASCII', ['\\0-\\x7f']],
  ['Lower', ['a-z', '\\p{Lowercase}']],
  ['Upper', ['A-Z', '\\p{Uppercase}']],
  ['Alpha', ['a-zA-Z', '\\p{Alphabetic}']],
  ['Digit', ['0-9', '\\p{Nd}']],
  ['Alnum', ['a-zA-Z0-9', '\\p{Alphabetic}\\p{Nd}']],
  ['XDigit', ['0-9a-fA-F', '\\p{Nd}\\p{Hex_Digit}']],
  ['Punct', ['!-/:-@[-`{-~', '\\p{P}']],
  ['Graph', ['!-~', '^\\p{Z}\\p{Cc}\\p{Cs}\\p{Cn}']],
  ['Print', [' -~', '^\\p{Zl}\\p{Zp}\\p{Cc}\\p{Cs}\\p{Cn}']],
  ['Blank', [' \\t', '\\p{Zs}\\t']],
  ['Cntrl', ['\\0-\\x1f\\x7f', '\\p{Cc}']],
  ['Space', [' \\t-\\r', '\\p{White_Space}']],
  ['IsAlphabetic', ['\\p{Alphabetic}']],
]);

/** All characters in order, made when needed. Blocks of this size keep the halves of surrogate pairs apart. */
const BLOCK = 0x400;
const blocks: string[] = [];

/** Asks JavaScript which characters a class holds. */
const rangesOf = memoize((members): Ranges => {
  const runs = new RegExp(`[${members}]+`, 'gu');
  const ranges: [number, number][] = [];
  for (let start = 0; start <= (members.includes('\\p') ? LAST : 0x3000); start += BLOCK) {
    const width = start > 0xffff ? 2 : 1;
    const block = (blocks[start / BLOCK] ??= String.fromCodePoint(
      ...Array(BLOCK)
        .keys()
        .map((at) => start + at),
    ));
    for (const { index, 0: run } of block.matchAll(runs))
      ranges.push([start + index / width, start + (index + run.length) / width - 1]);
  }
  // This joins the ranges that touch.
  return complement(complement(ranges));
});

function complement(ranges: Ranges): Ranges {
  const gaps: [number, number][] = [];
  let next = 0;
  for (const [from, to] of ranges.toSorted(([one], [other]) => one - other)) {
    if (from > next) gaps.push([next, from - 1]);
    next = Math.max(next, to + 1);
  }
  return next > LAST ? gaps : [...gaps, [next, LAST]];
}

/** Reads a character, an escape, `.` or a class in brackets. */
export function charactersOf(token: string, flags: string): Ranges {
  if (token === '.') return complement(flags.includes('s') ? [] : rangesOf(LINE_END));
  if (!token.startsWith('[')) return NAMED.test(token) ? named(token, flags) : range(token, token, flags);
  const isNegated = token.startsWith('[^');
  const members = token.slice(isNegated ? 2 : 1, -1);
  if (/\[|&&/.test(members.replace(/\\[^]/g, '_'))) throw new PatternError('it nests or intersects classes');
  const ranges: Ranges[] = [];
  for (let at = 0; at < members.length;) {
    MEMBER.lastIndex = at;
    const [member = '', from = '', to = from] = MEMBER.exec(members) ?? [];
    // After a class a "-" is plain text, except that `\v` then is a character.
    const isClass = NAMED.test(from) && !members.startsWith('\\v-', at);
    ranges.push(isClass ? named(from, flags) : range(from, to, flags));
    at += (isClass ? from : member).length;
  }
  return isNegated ? complement(ranges.flat()) : ranges.flat();
}

function named(token: string, flags: string): Ranges {
  const [, letter, name = `\\${letter?.toLowerCase()}`] = NAMED.exec(token) ?? [];
  const [, category, script] = /^(?:(?:Is|gc=)?([A-Z][a-z]?)|(?:Is|sc=|script=)(\w+))$/.exec(name) ?? [];
  const [usual = `\\p{${category ?? `sc=${script}`}}`, unicode = usual] = CLASSES.get(name) ?? [];
  let members = flags.includes('U') ? unicode : usual;
  if (flags.includes('i')) members = members.replace(/^(?:a-z|A-Z)$/, 'a-zA-Z').replace(/\{L[ult]\}/, '{LC}');
  try {
    return /^\\[A-Z]/.test(token) ? complement(rangesOf(members)) : rangesOf(members);
  } catch {
    throw new UnportablePattern(`${token} is not known`, 'use a category or a script: \\p{L}, \\p{IsGreek}');
  }
}

function range(first: string, last: string, flags: string): Ranges {
  const [from, to] = [codeOf(first), codeOf(last)];
  if (from > to) throw new PatternError(`the range ${first}-${last} runs backwards`);
  const shifted = (start: number, by: number): Ranges =>
    from <= start + 25 && to >= start ? [[Math.max(from, start) + by, Math.min(to, start + 25) + by]] : [];
  return [[from, to], ...(flags.includes('i') ? [...shifted(0x41, 0x20), ...shifted(0x61, -0x20)] : [])];
}

function codeOf(token: string): number {
  const [, letter, rest = ''] = /^\\([a-z\d])(.*)/i.exec(token) ?? [];
  let code = letter === undefined ? token.replace(/^\\/, '').codePointAt(0) : CONTROLS[letter];
  if (letter === 'x') code = Number(`0x${rest.replace(/[{}]/g, '')}`);
  if (letter === '0') code = parseInt(rest, 8);
  if (letter === 'c') code = rest.charCodeAt(0) - 0x40;
  if (letter === 'u' && rest !== '') code = (JSON.parse(`"${token}"`) as string).codePointAt(0);
  if (code !== undefined && code <= LAST && (code < 0xd800 || code > 0xdfff)) return code;
  if (/^\\[E-ORTUXYgijlmoqy]?$/.test(token)) throw new PatternError(`${token} is not supported`);
  throw new UnportablePattern(`${token} is no whole character to Java`, 'write it as \\x{41} or \\x{1F600}');
}

/** Rewrites a Java pattern so that RE2 and JavaScript read it as Java does, and refuses what they cannot. */
import { charactersOf, ESCAPE, LINE_END, type Ranges, UNICODE_WORD } from './characters.ts';
import { PatternError, UnportablePattern } from './errors.ts';

const QUOTED = /\\Q([^]*?)(?:\\E|$)|\\[^]/g;
const QUANTIFIER = /^(?:[*+?]|\{(0|[1-9]\d*)(?:,(\d*))?\})([?+]?)$/;
const CLASS = String.raw`\[(?:\^|(?!\^))(?:\\[^]|[^\\])(?:\\[^]|[^\\\]])*\]`;
const OTHERS = String.raw`\(\?(?:<?[=!]|P?<[^>]*>|[a-zA-Z-]*[:)])|(?:[*+?]|\{\d+(?:,\d*)?\})[?+]?|[^]`;
const TOKEN = new RegExp(String.raw`\\k<\w+>|\\[1-9]\d*|${ESCAPE}|${CLASS}|${OTHERS}`, 'gu');
/** Classes are spelled out, so a short pattern can grow large. */
const MAX_RANGES = 100_000;
export const SURROGATE = /[\ud800-\udfff]/;

interface Anchor {
  readonly js: string;
  readonly re2: string;
  /** Finds the texts on which RE2's form is not Java's. */
  readonly differsOn?: RegExp;
}

/** `\b` and `\B`, given what a word's character looks like before a place and after it. */
function boundaries(prefix: string, before: string, after: string, differsOn: RegExp): [string, Anchor][] {
  const js = (yes: string, no: string): string =>
    `(?:(?<=${before})(?${yes}${after})|(?<!${before})(?${no}${after}))`;
  return [
    [`${prefix}\\b`, { js: js('!', '='), re2: '\\b', differsOn }],
    [`${prefix}\\B`, { js: js('=', '!'), re2: '\\B', differsOn }],
  ];
}

const END = `[${LINE_END}]`;
const NOT_IN_CRLF = '(?!(?<=\\r)\\n)';
/** Java counts the combining marks on a letter or a digit as part of a word. */
const MARKED = '[\\p{L}\\p{Nd}]\\p{Mn}{1,8}';
/** What `MARKED` misses: more than eight marks, and marks or their letters beyond U+FFFF. */
const ODD_MARKS = /\p{Mn}{9}|[^\0-\uffff](?<=\p{Mn})|[^\0-\uffff](?<=[\p{L}\p{Nd}])\p{Mn}/u;
/** Keyed by the token, preceded by the flag that changes its meaning, if any. */
const ANCHORS = new Map<string, Anchor>([
  ['^', { js: '^', re2: '^' }],
  ['\\z', { js: '$', re2: '$' }],
  ['$', { js: `(?=(?:\\r\\n|${END})?$)${NOT_IN_CRLF}`, re2: '$', differsOn: new RegExp(`${END}$`) }],
  ['m$', { js: `(?=${END}|$)${NOT_IN_CRLF}`, re2: '(?m:$)', differsOn: new RegExp(`(?!\\n)${END}`) }],
  [
    'm^',
    { js: `(?<=^|${END})(?!$)${NOT_IN_CRLF}`, re2: '(?m:^)', differsOn: new RegExp(`(?!\\n[^])${END}|^$`) },
  ],
  ...boundaries('', `\\w|${MARKED}`, `\\w|\\p{Mn}(?<=${MARKED})`, new RegExp(MARKED, 'u')),
  ...boundaries('U', `[${UNICODE_WORD}]`, `[${UNICODE_WORD}]`, /\P{ASCII}/u),
]);

interface Piece {
  /** In JavaScript's syntax, with each anchor as `%key%`. */
  readonly source: string;
  readonly canBeEmpty: boolean;
  /** At most how many ways a backtracking engine has to try, from one place in this text. */
  readonly ways: (text: string) => number;
  readonly isCharacter?: boolean;
}

const fixed = (source: string, canBeEmpty: boolean): Piece => ({ source, canBeEmpty, ways: () => 1 });

function refuse(reason: string, hint: string): never {
  throw new UnportablePattern(reason, hint);
}

export class Translation {
  readonly root: Piece;
  /** The capture groups, in order. `isSure` is false where regex engines disagree on what the group holds. */
  readonly groups: { name?: string; canBeEmpty?: boolean; isSure: boolean }[] = [];
  /** The texts on which RE2 differs from Java. */
  readonly notForRe2 = new Set<RegExp>();
  /** The texts on which both RE2 and JavaScript differ from Java. */
  readonly notForEither = new Set<RegExp>();
  isLinear = true;
  readonly #tokens: string[];
  #at = 0;
  #size = 0;
  #flags = '';
  #isBehind = false;
  #hasNegation = false;
  #takesSurrogates = false;
  /** The groups that must have matched by now. JavaScript lets a reference to any other match, and Java does not. */
  #matched: readonly number[] = [];

  constructor(pattern: string) {
    const spell = (text: string): string =>
      text.replace(/[^]/gu, (each) => `\\x{${each.codePointAt(0)?.toString(16)}}`);
    this.#tokens =
      pattern
        .replace(QUOTED, (all, text?: string) => (text === undefined ? all : spell(text)))
        .match(TOKEN) ?? [];
    this.root = this.#choice();
    if (this.#at < this.#tokens.length) throw new PatternError('a ")" closes nothing');
  }

  /** Whether Java may start a match between the halves of a surrogate pair, having found none before it. */
  get startsInsidePairs(): boolean {
    return this.#hasNegation && (this.#takesSurrogates || this.root.canBeEmpty);
  }

  sourceFor(engine: 'js' | 're2'): string {
    const source = this.root.source.replace(/%(.+?)%/g, (_, key: string) => ANCHORS.get(key)?.[engine] ?? '');
    return engine === 're2' ? source.replaceAll('\\u{', '\\x{') : source;
  }

  #choice(): Piece {
    const matched = this.#matched;
    const options: Piece[][] = [[]];
    for (let token; (token = this.#tokens[this.#at]) !== undefined && token !== ')';) {
      this.#at++;
      if (token === '|') {
        options.push([]);
        this.#matched = matched;
      } else options.at(-1)?.push(this.#repeated(token));
    }
    if (options.length > 1) this.#matched = matched;
    return {
      source: options.map((pieces) => pieces.map(({ source }) => source).join('')).join('|'),
      canBeEmpty: options.some((pieces) => pieces.every(({ canBeEmpty }) => canBeEmpty)),
      ways: (text) =>
        options.reduce((sum, pieces) => sum + pieces.reduce((all, { ways }) => all * ways(text), 1), 0),
    };
  }

  #repeated(token: string): Piece {
    const [matched, groupsBefore] = [this.#matched, this.groups.length];
    const body = this.#atom(token);
    const [quantifier, from, to = from, mode] = QUANTIFIER.exec(this.#tokens[this.#at] ?? '') ?? [];
    if (quantifier === undefined) return body;
    this.#at++;
    const min = quantifier.startsWith('+') ? 1 : Number(from ?? 0);
    const max = quantifier.startsWith('?') ? 1 : Number(to || Infinity);
    if (mode === '+' || max < min) throw new PatternError(`the quantifier ${quantifier} is not supported`);
    if (min === 0) this.#matched = matched;
    if (min === 0 && max === 1 && body.source !== '') {
      // Written as an alternation, since JavaScript's `?` rejects an empty match.
      const source = mode ? `(?:|${body.source})` : `(?:${body.source}|)`;
      return { source, canBeEmpty: true, ways: (text) => body.ways(text) + 1 };
    }
    if (body.canBeEmpty) refuse('it repeats something that can be empty', 'write (a+)* for (a*)*');
    if (this.#isBehind && (max > 1e6 || !body.isCharacter))
      refuse('Java cannot measure its look-behind', 'repeat single characters, with a limit: \\s{0,9}');
    // Engines disagree on which iteration the groups inside a repeat keep. The repeated group itself holds the
    // last.
    for (const group of this.groups.slice(groupsBefore + (token === '(' || token.endsWith('>') ? 1 : 0)))
      group.isSure = false;
    let runs: RegExp | undefined;
    const longestRun = (text: string): number =>
      text
        .match((runs ??= new RegExp(`${body.source}+`, 'gu')))
        ?.reduce((most, run) => Math.max(most, run.length), 0) ?? 0;
    const ways = (text: string): number => {
      const turns = Math.min(max, body.isCharacter ? longestRun(text) : text.length);
      return (Math.max(turns - min, 0) + 1) * body.ways(text) ** turns;
    };
    return { source: body.source + quantifier, canBeEmpty: min === 0, ways };
  }

  #atom(token: string): Piece {
    if (token.startsWith('(')) return this.#group(token);
    if (/^\\(?:[1-9]|k<)/.test(token)) return this.#reference(token);
    if (QUANTIFIER.test(token)) throw new PatternError(`${token} repeats nothing`);
    if (token === '[') throw new PatternError('a "[" is not closed');
    if (token.startsWith('{')) refuse('Java takes no "{" as plain text', 'write \\{, or {0,n} for {,n}');
    const keys = [...this.#flags]
      .map((flag) => flag + token)
      .concat({ '\\A': '^', '\\Z': '$' }[token] ?? token);
    const key = keys.find((each) => ANCHORS.has(each));
    if (key === undefined) return this.#character(charactersOf(token, this.#flags));
    const { differsOn } = ANCHORS.get(key) ?? {};
    if (differsOn) this.notForRe2.add(differsOn);
    if (/^\\b$/i.test(key)) this.notForEither.add(ODD_MARKS);
    this.#hasNegation ||= token === '\\B';
    return fixed(`%${key}%`, true);
  }

  #character(ranges: Ranges): Piece {
    // Java measures a look-behind in UTF-16 units.
    if (this.#isBehind && ranges.some(([, to]) => to >= 0xd800)) this.notForEither.add(SURROGATE);
    this.#takesSurrogates ||= ranges.some(([from, to]) => from <= 0xdfff && to >= 0xd800);
    const members = ranges.map((ends) => ends.map((code) => `\\u{${code.toString(16)}}`).join('-')).join('');
    if ((this.#size += ranges.length) > MAX_RANGES) refuse('it is too large', 'use fewer Unicode classes');
    return { ...fixed(`[${members || '^\\u{0}-\\u{10ffff}'}]`, false), isCharacter: true };
  }

  #group(token: string): Piece {
    const [outerFlags, wasBehind, groupsBefore] = [this.#flags, this.#isBehind, this.groups.length];
    const [, look, name, on = '', off = ''] =
      /^\(\?(?:(<?[=!])|(P?<.*)>|(\w*)-?(.*)[:)])$/s.exec(token) ?? [];
    if (/[^imsU]/.test(on + off)) throw new PatternError(`${token} has a flag other than i, m, s and U`);
    this.#flags = [...'imsU']
      .filter((flag) => (outerFlags + on).includes(flag) && !off.includes(flag))
      .join('');
    if (/i.*U/.test(this.#flags))
      refuse('it ignores case beyond ASCII', 'drop the flag i and list both cases: [üÜ]');
    if (token.endsWith(')')) return fixed('', true);
    if (name !== undefined && (!/^<[a-z][a-z\d]*$/i.test(name) || this.numberOf(name.slice(1)) > 0))
      refuse(`Java does not take ${token}`, 'write (?<name>…), each name once, in letters and digits');
    const group = token === '(' || name !== undefined ? { name: name?.slice(1), isSure: true } : undefined;
    if (group) this.groups.push(group);
    this.#isBehind ||= look?.startsWith('<') === true;
    const { source, canBeEmpty, ways } = this.#choice();
    if (this.#tokens[this.#at++] !== ')') throw new PatternError('a "(" is not closed');
    [this.#flags, this.#isBehind] = [outerFlags, wasBehind];
    if (group) {
      Object.assign(group, { canBeEmpty });
      this.#matched = [...this.#matched, groupsBefore + 1];
    }
    if (look === undefined) return { source: `(${group ? '' : '?:'}${source})`, canBeEmpty, ways };
    // Java keeps what a look-around captured on a try that failed.
    for (const inner of this.groups.slice(groupsBefore)) inner.isSure = false;
    this.isLinear = false;
    this.#hasNegation ||= look.endsWith('!');
    return fixed(`(?${look}${source})`, true);
  }

  #reference(token: string): Piece {
    const number = token.startsWith('\\k') ? this.numberOf(token.slice(3, -1)) : Number(token.slice(1));
    const { isSure, canBeEmpty = true } = this.groups[number - 1] ?? {};
    if (!isSure || !this.#matched.includes(number) || this.#isBehind || this.#flags.includes('i'))
      refuse(`engines disagree on what ${token} matches here`, 'spell out the choices');
    this.isLinear = false;
    this.notForEither.add(SURROGATE);
    return fixed(`(?:\\${number})`, canBeEmpty);
  }

  /** 0 if no group has this name. */
  numberOf(name: string): number {
    return this.groups.findIndex((group) => group.name === name) + 1;
  }
}

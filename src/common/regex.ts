/** Java's regular expressions, as role files hold them. */
import { RE2JS } from 're2js';

/** A pattern or a replacement that cannot be used. The message says why. */
export class PatternError extends Error {}

export interface Regex {
  /** False when look-around or a back-reference needs an engine that backtracks. */
  readonly linear: boolean;
  /** Whether the whole text matches. */
  readonly matches: (text: string) => boolean;
  /** The capture groups, from the first, when the whole text matches. */
  groups(text: string): (string | undefined)[] | undefined;
  /** Java's `replaceAll`: `$1` and `${name}` are groups, and `\` quotes. Throws on a bad replacement. */
  replacer(replacement: string): (text: string) => string;
}

const TOKEN = /\\Q[^]*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\u[\da-fA-F]{4}|\\[^]|\(\?[a-zA-Z-]+[:)]|&&|[^]/gu;
const BACKTRACKS = /\(\?<?[=!]|\\[1-9k]/;
const FINAL_LINE_END = /(?:\r\n|[\n\r\u0085\u2028\u2029])$/;
const REPLACEMENT_TOKEN = /\\([^])|\$(\d+)|\$\{(\w+)\}|[^]/g;

/** Classes that mean something else, or nothing, outside Java. */
const CLASSES = new Map([
  ['\\s', ' \\t-\\r'],
  ['\\h', ' \\t\u00a0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000'],
  ['\\v', '\\n-\\r\u0085\u2028\u2029'],
  ['\\p{Lower}', 'a-z'],
  ['\\p{Upper}', 'A-Z'],
  ['\\p{Alpha}', 'a-zA-Z'],
  ['\\p{Digit}', '0-9'],
  ['\\p{Alnum}', 'a-zA-Z0-9'],
  ['\\p{XDigit}', '0-9a-fA-F'],
  ['\\p{Punct}', '\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e'],
  ['\\p{Graph}', '\\x21-\\x7e'],
  ['\\p{Print}', '\\x20-\\x7e'],
  ['\\p{ASCII}', '\\x00-\\x7f'],
  ['\\p{Blank}', ' \\t'],
  ['\\p{Space}', ' \\t-\\r'],
]);

/** A pattern that matches this text and nothing else, also inside a character class. */
export function quoteRegex(text: string): string {
  return text.replace(/[ -/:-@[-^`{-~]/g, (symbol) => `\\x${symbol.charCodeAt(0).toString(16)}`);
}

/** Throws a PatternError rather than read a pattern differently from Java. */
export function compileRegex(pattern: string): Regex {
  const { source, anchored } = translate(pattern);
  const engine = chooseEngine(pattern, source);
  return {
    linear: engine.linear,
    matches: engine.matches,
    groups: engine.groups,
    replacer(replacement) {
      const parts = parseReplacement(replacement, engine);
      const expand = (group: Group): string =>
        parts.map((part) => (typeof part === 'string' ? part : (group(part.group) ?? ''))).join('');
      return (text) => {
        // Java's `$` also matches before a final line end, which must not let a value escape its mask.
        const end = (anchored && FINAL_LINE_END.exec(text)?.[0]) || '';
        return engine.replace(text.slice(0, text.length - end.length), expand) + end;
      };
    },
  };
}

/** Rewrites Java's syntax into what both RE2 and JavaScript read alike. */
function translate(pattern: string): { source: string; anchored: boolean } {
  let source = '';
  let inClass = false;
  let anchored = false;
  for (const [token] of pattern.matchAll(TOKEN)) {
    if (inClass && (token === '[' || token === '&&')) {
      throw new PatternError(`/${pattern}/ nests or intersects character classes, which is not supported`);
    }
    if (token === '[' || token === ']') inClass = token === '[';
    anchored ||= !inClass && (token === '$' || token === '\\Z');
    source += token.startsWith('\\') ? translateEscape(token, inClass) : token;
  }
  return { source, anchored };
}

function translateEscape(token: string, inClass: boolean): string {
  const members = CLASSES.get(token);
  if (members !== undefined) return inClass ? members : `[${members}]`;
  if (token === '\\S' && !inClass) return '[^ \\t-\\r]';
  if (token === '\\Z') return '$';
  if (token.startsWith('\\Q')) return quoteRegex(token.slice(2).replace(/\\E$/, ''));
  if (/^\\u[\da-f]{4}$/i.test(token)) return quoteRegex(String.fromCharCode(parseInt(token.slice(2), 16)));
  return /^\\[^a-z\d]$/iu.test(token) ? quoteRegex(token.slice(1)) : token;
}

type Group = (name: number | string) => string | null | undefined;

interface Engine extends Pick<Regex, 'linear' | 'matches'> {
  readonly groups: Regex['groups'];
  readonly groupCount: number;
  readonly groupNames: readonly string[];
  replace(text: string, expand: (group: Group) => string): string;
}

function chooseEngine(pattern: string, source: string): Engine {
  try {
    try {
      return linearEngine(source);
    } catch (error) {
      if (!BACKTRACKS.test(source)) throw error;
      return backtrackingEngine(source);
    }
  } catch (error) {
    const reason = (error as Error).message.replace(/^error parsing regexp: |^Invalid regular .*: /, '');
    throw new PatternError(`/${pattern}/ is not a regular expression that can be used: ${reason}`);
  }
}

function linearEngine(source: string): Engine {
  const regex = RE2JS.compile(source);
  const groupCount = regex.groupCount();
  return {
    linear: true,
    groupCount,
    groupNames: Object.keys(regex.namedGroups()),
    matches: (text) => regex.testExact(text),
    groups(text) {
      const match = regex.matcher(text);
      if (!match.matches()) return undefined;
      return Array.from({ length: groupCount }, (_, index) => match.group(index + 1) ?? undefined);
    },
    replace(text, expand) {
      const match = regex.matcher(text);
      let result = '';
      let copied = 0;
      while (match.find()) {
        result += text.slice(copied, match.start()) + expand((name) => match.group(name));
        copied = match.end();
      }
      return result + text.slice(copied);
    },
  };
}

function backtrackingEngine(source: string): Engine {
  const [, flags = '', body = ''] = /^(?:\(\?([ims]+)\))?([^]*)$/.exec(source) ?? [];
  const anywhere = new RegExp(body, `gu${flags}`);
  const whole = new RegExp(`(?:${body})(?![^])`, `uy${flags}`);
  const matchWhole = (text: string): RegExpExecArray | null => {
    whole.lastIndex = 0;
    return whole.exec(text);
  };
  const empty = new RegExp(`|${body}`, 'u').exec('');
  return {
    linear: false,
    groupCount: (empty?.length ?? 1) - 1,
    groupNames: Object.keys(empty?.groups ?? {}),
    matches: (text) => matchWhole(text) !== null,
    groups: (text) => matchWhole(text)?.slice(1),
    replace(text, expand) {
      let result = '';
      let copied = 0;
      for (const match of text.matchAll(anywhere)) {
        result += text.slice(copied, match.index);
        result += expand((name) => (typeof name === 'number' ? match[name] : match.groups?.[name]));
        copied = match.index + match[0].length;
      }
      return result + text.slice(copied);
    },
  };
}

type Part = string | { group: number | string };

function parseReplacement(replacement: string, engine: Engine): Part[] {
  return [...replacement.matchAll(REPLACEMENT_TOKEN)].flatMap(([token, quoted, digits, name]): Part[] => {
    if (name !== undefined && engine.groupNames.includes(name)) return [{ group: name }];
    // As in Java, `$12` is group 1 and the digit 2 unless there are twelve groups.
    for (let length = digits?.length ?? 0; digits !== undefined && length > 0; length--) {
      const group = Number(digits.slice(0, length));
      if (group <= engine.groupCount) return [{ group }, digits.slice(length)];
    }
    if (quoted !== undefined || !/^[$\\]/.test(token)) return [quoted ?? token];
    throw new PatternError(`the replacement "${replacement}" has a "${token}" that names no group`);
  });
}

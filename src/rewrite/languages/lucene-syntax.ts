import { malformed, type Refusal } from '../../common/refusal.ts';

const SPACE = String.raw`[ \t\n\r\u3000]`;
const START = String.raw`(?:[^ \t\n\r\u3000+\-!():^[\]"{}~*?\\/]|\\.)`;
const PART = `(?:${START}|[+-])`;

/** The three states of Lucene's classic lexer. The longest match wins, and of equals the first. */
const STATES = {
  clause: {
    space: SPACE,
    conjunction: String.raw`AND|&&|OR|\|\|`,
    modifier: 'NOT|[!+-]',
    sign: `[!+-]${SPACE}`,
    '(': '\\(',
    ')': '\\)',
    ':': ':',
    '*': '\\*',
    '^': '\\^',
    phrase: String.raw`"(?:[^"\\]|\\.)*"`,
    term: `${START}${PART}*`,
    '~': `~${PART}*`,
    wildcard: `(?:${START}|[*?])(?:${PART}|[*?])*`,
    // Here and in a quoted bound, a backslash escapes the delimiter even when it follows another.
    regex: String.raw`/(?:[^/]|(?<=\\)/)*/`,
    '[': '[[{]',
  },
  boost: { number: String.raw`\d+(?:\.\d+)?` },
  range: {
    space: SPACE,
    to: 'TO',
    ']': '[\\]}]',
    quotedBound: String.raw`"(?:[^"]|(?<=\\)")+"`,
    bound: '[^ \\]}]+',
  },
};

type State = keyof typeof STATES;
type Kind = { [S in State]: keyof (typeof STATES)[S] }[State];

const compile = (state: State): (readonly [Kind, RegExp])[] =>
  Object.entries(STATES[state]).map(([kind, source]) => [kind as Kind, new RegExp(source, 'sy')]);
const RULES = { clause: compile('clause'), boost: compile('boost'), range: compile('range') };
const STATE_AFTER: Partial<Record<Kind, State>> = {
  '^': 'boost',
  number: 'clause',
  '[': 'range',
  ']': 'clause',
};

export interface Token {
  readonly kind: Kind;
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** A term, phrase, regex or range, or a run of terms that the engine analyses as one text. */
export interface Leaf {
  readonly first: Token;
  /** The terms of a run; otherwise the first token alone. */
  readonly words: readonly Token[];
  readonly end: number;
  readonly boost: string;
  readonly fuzzy: boolean;
  /** The `field` of `field:`, its own or that of a group around it. */
  readonly field: Token | undefined;
  readonly inheritsField: boolean;
}

export interface Syntax {
  readonly tokens: readonly Token[];
  readonly fields: readonly Token[];
  readonly leaves: readonly Leaf[];
}

export function unreadable(why: string): Refusal {
  return malformed(`Failed to parse query: ${why}`, 'query_shard_exception');
}

function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let state: State = 'clause';
  for (let start = 0, end = 0; start < text.length; start = end) {
    let kind: Kind | undefined;
    for (const [candidate, rule] of RULES[state]) {
      rule.lastIndex = start;
      if (rule.test(text) && rule.lastIndex > end) [kind, end] = [candidate, rule.lastIndex];
    }
    if (kind === undefined) throw unreadable(`unexpected or unclosed [${text[start]}] at offset ${start}`);
    if (kind !== 'space') tokens.push({ kind, text: text.slice(start, end), start, end });
    state = STATE_AFTER[kind] ?? state;
  }
  return tokens;
}

export function unescape(text: string): string {
  return text.replace(/\\(u[\da-fA-F]{4}|.)/gs, (_, escaped: string) => {
    if (escaped === 'u') throw unreadable('[\\u] needs four hexadecimal digits');
    return escaped.length === 1 ? escaped : String.fromCharCode(parseInt(escaped.slice(1), 16));
  });
}

/** Spells a name as one term that is no operator and cannot fuse with a boost before it. */
export function escape(name: string): string {
  return name.replace(
    /[^\w.@]|^[\d.]|^(?=(?:AND|OR|NOT)$)./g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

const ENDS_A_RUN = new Set<Kind | undefined>([':', '*', '~', '^', 'conjunction']);

export function parse(text: string, maxDepth: number): Syntax {
  const tokens = tokenize(text);
  const fields: Token[] = [];
  const leaves: Leaf[] = [];
  let at = 0;

  const kindAt = (ahead: number): Kind | undefined => tokens[at + ahead]?.kind;
  const accept = (...kinds: Kind[]): Token | undefined =>
    kinds.some((kind) => kind === kindAt(0)) ? tokens[at++] : undefined;
  const continuesRun = (ahead: number): boolean =>
    kindAt(ahead) === 'term' && !ENDS_A_RUN.has(kindAt(ahead + 1));
  const boost = (): string => (accept('^') ? `^${expect('number').text}` : '');

  function expect(...kinds: Kind[]): Token {
    const token = accept(...kinds);
    if (token) return token;
    const found = tokens[at];
    throw unreadable(found ? `unexpected [${found.text}] at offset ${found.start}` : 'it ends too early');
  }

  function query(field: Token | undefined, depth: number): void {
    if (depth > maxDepth) throw unreadable(`groups are nested more than ${maxDepth} deep`);
    const start = at;
    do {
      if (kindAt(0) === 'term' && continuesRun(1)) run(field);
      else {
        if (at > start) accept('conjunction');
        accept('modifier');
        clause(field, depth);
      }
    } while (at < tokens.length && kindAt(0) !== ')');
  }

  function run(field: Token | undefined): void {
    const first = expect('term');
    const words = [first];
    while (continuesRun(0)) words.push(expect('term'));
    const { end } = tokens[at - 1]!;
    leaves.push({ first, words, end, boost: '', fuzzy: false, field, inheritsField: true });
  }

  function clause(inherited: Token | undefined, depth: number): void {
    const own = kindAt(1) === ':' ? accept('term', '*') : undefined;
    if (own) {
      fields.push(own);
      expect(':');
    }
    if (!accept('(')) return leaf(own ?? inherited, !own);
    query(own ?? inherited, depth + 1);
    expect(')');
    boost();
  }

  function leaf(field: Token | undefined, inheritsField: boolean): void {
    const first = expect('term', '*', 'wildcard', 'regex', 'sign', 'phrase', '[');
    if (first.kind === '[') {
      expect('bound', 'quotedBound', 'to');
      expect('to');
      expect('bound', 'quotedBound', 'to');
      expect(']');
    }
    const early = boost();
    const fuzzy = first.kind !== '[' && accept('~') !== undefined;
    const weight = early || boost();
    const { end } = tokens[at - 1]!;
    leaves.push({ first, words: [first], end, boost: weight, fuzzy, field, inheritsField });
  }

  if (tokens.length > 0) query(undefined, 0);
  if (at < tokens.length) expect();
  return { tokens, fields, leaves };
}

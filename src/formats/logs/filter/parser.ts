/** The scanner and the precedence rules that the languages share. Each language supplies its atoms. */
import { termsOf } from './terms.ts';
import { eitherForm, join, not, type Pattern, type Tree } from './tree.ts';

export class FilterSyntaxError extends Error {
  /** In characters, from 1. */
  readonly column: number;

  constructor(message: string, column: number) {
    super(message);
    this.column = column;
  }
}

/** Where vendors' names lead in the documents. */
export interface Vocabulary {
  readonly fields: ReadonlyMap<string, string>;
  readonly messageField: string;
}

/** All of its regexes are sticky. */
export interface Grammar {
  readonly and: RegExp;
  readonly or: RegExp;
  readonly not: RegExp;
  readonly bindsFirst: 'and' | 'or';
  atom(parser: Parser): Tree;
}

const MAX_DEPTH = 20;
const SPACE = /\s*/y;
const GROUP_END = /\)|$/y;
const CURLY_QUOTES = /[“”„‘’]/;

/** A blank text is `true`. */
export function parse(text: string, grammar: Grammar): Tree {
  const parser = new Parser(text);
  if (parser.sees(/$/y)) return true;
  const tree = parser.expression(grammar);
  if (!parser.sees(/$/y)) parser.fail('this ")" closes nothing');
  return tree;
}

export class Parser {
  readonly #text: string;
  #at = 0;
  #depth = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** Where the next token starts. */
  position(): number {
    SPACE.lastIndex = this.#at;
    SPACE.test(this.#text);
    return SPACE.lastIndex;
  }

  sees(token: RegExp): boolean {
    token.lastIndex = this.position();
    return token.test(this.#text);
  }

  take(token: RegExp): string | undefined {
    const start = this.position();
    if (!this.sees(token)) return undefined;
    this.#at = token.lastIndex;
    return this.#text.slice(start, this.#at);
  }

  expect(token: RegExp, what: string): string {
    const taken = this.take(token);
    if (taken !== undefined) return taken;
    const [next] = this.#text.slice(this.position());
    if (next === '|') this.fail('a filter cannot hold a pipe');
    return this.fail(`expected ${what}, but ${next === undefined ? 'the filter ends' : `found "${next}"`}`);
  }

  /** Unquoted text. A word processor's quotes would turn into a value that nothing equals. */
  word(token: RegExp, what: string): string {
    const start = this.position();
    const word = this.expect(token, what);
    const curly = word.search(CURLY_QUOTES);
    return curly < 0 ? word : this.fail('use straight quotes', start + curly);
  }

  /** The text between quotes, if they come next. `\` escapes the quote and itself. */
  quoted(quote = '"'): string | undefined {
    const start = this.position();
    if (this.#text[start] !== quote) return undefined;
    let text = '';
    for (let at = start + 1; at < this.#text.length; at++) {
      if (this.#text[at] === quote) {
        this.#at = at + 1;
        return text;
      }
      if (this.#text[at] === '\\' && [quote, '\\'].includes(this.#text.charAt(at + 1))) at++;
      text += this.#text.charAt(at);
    }
    return this.fail('this quote is never closed');
  }

  /** Items with commas between them, up to the closing token. */
  list(item: () => Tree, close: RegExp, what: string): Tree {
    const items = [item()];
    while (this.take(/,/y)) items.push(item());
    this.expect(close, `"," or "${what}"`);
    return join('or', items);
  }

  /** The test for a keyword or a phrase that began at `start`. */
  words(pattern: Pattern, spans: boolean, { messageField }: Vocabulary, start: number): Tree {
    if (/^\*+$/.test(pattern)) return true;
    if (termsOf(pattern).length === 0) this.fail('a keyword needs a letter or a digit', start);
    const field = { path: messageField };
    return eitherForm(pattern, (form) => ({ kind: 'words', field, pattern: form, spans }));
  }

  fail(message: string, at = this.position()): never {
    throw new FilterSyntaxError(message, [...this.#text.slice(0, at)].length + 1);
  }

  expression(grammar: Grammar): Tree {
    const first = grammar.bindsFirst;
    const tight = (): Tree => this.#series(first, grammar, () => this.operand(grammar));
    return this.#series(first === 'and' ? 'or' : 'and', grammar, tight);
  }

  operand(grammar: Grammar): Tree {
    const start = this.position();
    if (this.#depth++ > MAX_DEPTH) this.fail(`a filter may nest ${MAX_DEPTH} levels at most`);
    let tree: Tree;
    if (this.take(grammar.not)) {
      tree = not(this.operand(grammar));
    } else if (this.take(/\(/y)) {
      tree = this.expression(grammar);
      if (!this.take(/\)/y)) this.fail('this "(" is never closed', start);
    } else {
      const operator = this.take(grammar.and) ?? this.take(grammar.or);
      tree = operator ? this.fail(`expected a condition before "${operator}"`, start) : grammar.atom(this);
    }
    this.#depth--;
    return tree;
  }

  #series(kind: 'and' | 'or', grammar: Grammar, next: () => Tree): Tree {
    const parts = [next()];
    const isImplied = (): boolean => kind === 'and' && !this.sees(GROUP_END) && !this.sees(grammar.or);
    while (this.take(grammar[kind]) ?? isImplied()) parts.push(next());
    return join(kind, parts);
  }
}

import { addTable, type Item, lexer, type Sources, spelling, unclear } from './syntax.ts';

// The engines' lexers differ over `\'`, `#`, `--x`, `//`, hints and nested comments, so none of those is read.
const BLOCK_COMMENT = /(?<![\w@*.-])\/\*(?![!+/])(?:(?!\/\*|\*\/).)*\*\//;
const STRING = /'(?:[^'\\]|\\[^']|'')*'/;
const WORD = /(?:[\w@*.]|-(?!-))+/;

export const SQL_TOKENS = lexer(
  [/-- [^\r\n]*(?:\r?\n|$)/, BLOCK_COMMENT],
  [STRING, /"(?:[^"\\]|\\[^"]|"")*"/, /`(?:[^`\\]|\\[^`]|``)*`/, WORD, /\/(?![/*])|[()[\]{},;:?+%<>=!|&^~]/],
);

/**
 * OpenSearch's names may hold `-`, so `c-- x` has no comment. Its older parser does not end `"a\\"` at the
 * second quote, takes a backquote after a digit for a letter, and reads from `@{` or `:{` to the next `}`,
 * through any quotes.
 */
export const OPENSEARCH_SQL_TOKENS = lexer(
  [/(?=-- )(?<![a-zA-Z_@*][\w@*.:-]*)[^\r\n]*(?:\r?\n|$)/, BLOCK_COMMENT],
  [
    STRING,
    /"(?:[^"\\]|\\(?!\\?").|"")*"/,
    /(?<!\d)`(?:[^`\\]|\\[^`]|``)*`/,
    WORD,
    /\/(?![/*])|(?<![@:])\{|[()[\]},;:?+%<>=!|&^~]/,
  ],
);

/** A word that one of the parsers would cut a keyword out of, as in `*FROM` or `1JOIN`, or a rarer way to join. */
const HIDES_KEYWORD = /(?:^|[@*.-])(?:\d\w*)?(?:from|join|straight_join|apply|into)(?!\w)/;
const CLAUSE = /^(?:where|group|having|order|limit|union|minus|except|intersect|pivot|on|using|[,{]|)$/;
const JOIN = /^(?:join|inner|cross|left|right|full|natural)$/;
/** Two words, since either alone can be the end of a name, as in `a:select`. */
const ENDS_FROM = /^(?:(?:group|order) by|limit \d+|(?:union|all|distinct|minus|except|intersect) select)$/;

export function readSql(items: Item[], found: Sources): void {
  if (items.at(-1) === ';') items.pop();
  if (!isSelect(items)) throw unclear(items[0], 'use SELECT');
  scan(items, found, false);
}

function isSelect([first]: Item[]): boolean {
  return typeof first === 'object'
    ? first.opener === '(' && isSelect(first.items)
    : spelling(first) === 'select';
}

function scan(items: Item[], found: Sources, isExtract: boolean): void {
  let inFrom = false;
  for (const [at, item] of items.entries()) {
    const word = spelling(item);
    const next = spelling(items[at + 1]);
    if (typeof item === 'object') {
      scan(item.items, found, spelling(items[at - 1]) === 'extract' && !isSelect(item.items));
    } else if (word === 'from' && isExtract && at === 1) {
      // EXTRACT(YEAR FROM born) names a column.
    } else if (word === 'from' || word === 'join' || (word === ',' && inFrom)) {
      inFrom = true;
      relation(items.slice(at + 1, at + 5), found);
    } else if (word === ';' || (!/^['"`]/.test(word) && HIDES_KEYWORD.test(word))) {
      throw unclear(item, 'send one statement, with spaces around keywords and quotes around names');
    } else if (ENDS_FROM.test(`${word} ${next}`)) {
      inFrom = false;
    }
  }
}

/** A subquery, or a table and its alias. Anything after them but a new clause could be more of the name. */
function relation([table, ...rest]: Item[], found: Sources): void {
  if (typeof table === 'object' && isSelect([table])) return;
  if (spelling(table) === 'frozen') throw unclear(table);
  addTable(table, '"`', found.sources);
  const words = rest.map(spelling);
  const ends = (at: number): boolean => CLAUSE.test(words[at] ?? '') || JOIN.test(words[at] ?? '');
  const alias = words[0] === 'as' ? 1 : 0;
  if (!ends(0) && !(/^(?:[a-z_]\w*$|["`])/.test(words[alias] ?? '') && ends(alias + 1)))
    throw unclear(rest[0]);
}

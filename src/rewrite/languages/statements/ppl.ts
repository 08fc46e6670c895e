import { wordSet } from '../../../common/lists.ts';
import { addTable, type Item, lexer, type Sources, spelling, split, unclear } from './syntax.ts';

// The engine drops characters that it does not know, so they are refused. Older versions have no comments, and
// would run a command inside one.
export const PPL_TOKENS = lexer(
  [/\/\/[^\r\n\\]*(?![^\r\n])/, /\/\*[^|[]*?\*\//],
  [
    /'(?:[^'\\]|\\.|'')*'/,
    /"(?:[^"\\]|\\.|"")*"/,
    /`(?:[^`\\]|\\.|``)*`/,
    /[\w@*.-]+/,
    /\/(?![/*])|[()[\]{},|:+%<>=!&^~]/,
  ],
);

/** Commands that read nothing but their input and their subsearches. */
const ROW_COMMANDS =
  wordSet(`where fields table rename stats eventstats streamstats dedup sort eval head bin top rare grok parse spath
  patterns fillnull convert trendline addtotals addcoltotals expand mvexpand flatten reverse regex chart timechart
  transpose rex replace mvcombine fieldformat nomv xyseries timewrap`);
const JOIN_TYPE = /^(?:inner|cross|left|right|full|outer|semi|anti)$/;
const TAKES_FIELD_LIST = /^(?:multi_match|query_string|simple_query_string)$/;

export function readPpl(items: Item[], found: Sources): void {
  pipeline(items[0] === '|' ? items.slice(1) : items, found);
}

function pipeline(items: Item[], found: Sources): void {
  const [first = [], ...commands] = split(items, '|');
  if (spelling(first[0]) === 'multisearch' && first.length > 1) {
    for (const item of first.slice(1)) pipeline(bracketed(item), found);
  } else search(first, found);
  for (const command of commands) readCommand(command, found);
}

function bracketed(item: Item | undefined): Item[] {
  if (typeof item !== 'object' || item.opener !== '[') throw unclear(item);
  return item.items;
}

/** `source=` may stand anywhere among the search terms, where it also reads as a comparison: allow just one. */
function search(items: Item[], found: Sources): void {
  const clauses = [...items.keys()].filter(
    (at) => items[at + 1] === '=' && mayEndInSource(spelling(items[at])),
  );
  const [start = -1] = clauses;
  const isPlain = /^(?:source|index)$/.test(spelling(items[start]));
  if (!isPlain || clauses.length > 1 || (start > 0 && spelling(items[0]) !== 'search')) {
    throw unclear(items[clauses[1] ?? 0], 'start with one source=, and compare fields in a where command');
  }
  let at = start + 2;
  if (spelling(items[at]) !== '[') {
    for (; items[at + 1] === ','; at += 2) table(items, at, found.sources);
    table(items, at, found.sources);
  }
  expression(items, found);
}

/** The engine splits `1.5fsource` into a number and the keyword, but not `resource` or `event.source`. */
function mayEndInSource(word: string): boolean {
  const isField = /^[a-z_]\w*$|[._](?:source|index)$/.test(word) && word !== 'source' && word !== 'index';
  return /(?:source|index)$/.test(word) && !isField;
}

/** Spaces do not end a name: `a .b`, `a : b` and `a (b)` are a longer name, a remote one and a function. */
function table(items: Item[], at: number, names: string[]): void {
  if (/^[.:(]/.test(spelling(items[at + 1]))) throw unclear(items[at + 1]);
  addTable(items[at], '`', names);
}

function readCommand(items: Item[], found: Sources): void {
  if (items.length === 0) return;
  const name = spelling(items.find((item) => !JOIN_TYPE.test(spelling(item))));
  if (name === 'append' || name === 'appendcol' || name === 'appendpipe') {
    const inner = bracketed(items.at(-1));
    expression(items.slice(0, -1), found);
    if (name === 'append' && inner.length > 0 && inner[0] !== '|') pipeline(inner, found);
    else for (const command of split(inner, '|')) readCommand(command, found);
    return;
  }
  if (name === 'join') joinTarget(items, found);
  else if (spelling(items[0]) === 'lookup') table(items, 1, found.lookups);
  else if (!ROW_COMMANDS.has(name)) throw unclear(items[0], 'leave that command out');
  expression(items, found);
}

/** Nothing marks the end of a join's condition, so its tables are read from the back. */
function joinTarget(items: Item[], found: Sources): void {
  const hasAlias = spelling(items.at(-2)) === 'as';
  if (spelling(items.at(hasAlias ? -3 : -1)) === '[') return;
  // `as` can be a field too, and then what looks like the alias is the table.
  if (hasAlias) throw unclear('as', 'name the joined side with right=');
  for (let at = items.length - 1; ; at -= 2) {
    if (spelling(items[at]).startsWith('.') || /[.:]$/.test(spelling(items[at - 1])))
      throw unclear(items[at]);
    table(items, at, found.sources);
    if (items[at - 1] !== ',') return;
  }
}

function expression(items: Item[], found: Sources, startsWithFields = false): void {
  for (const [at, item] of items.entries()) {
    if (item === '|') throw unclear(item);
    if (typeof item === 'string') continue;
    const isFieldList = startsWithFields && at === 0 && !item.items.includes('=');
    if (item.opener === '[' && !isFieldList) pipeline(item.items, found);
    else expression(item.items, found, TAKES_FIELD_LIST.test(spelling(items[at - 1])));
  }
}

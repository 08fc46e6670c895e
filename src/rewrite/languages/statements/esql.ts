import { wordSet } from '../../../common/lists.ts';
import { addNames, type Group, type Item, lexer, type Sources, spelling, split, unclear } from './syntax.ts';

export const ESQL_TOKENS = lexer(
  [/\/\/[^\r\n]*/, /\/\*(?:(?!\/\*|\*\/).)*\*\//],
  [
    /"""[^\r\n]*?"{3,5}/,
    /"(?:[^\r\n"\\]|\\[tnr"\\])*"/,
    /`(?:[^`]|``)*`/,
    /[\w@*.:-]+/,
    /\/(?!\*)|[()[\]{},|?+%<>=!~]/,
  ],
);

/** Commands that work on the rows they are given. */
const ROW_COMMANDS =
  wordSet(`where eval keep drop rename sort limit stats inline inlinestats dissect grok mv_expand sample change_point
  fuse`);
const SOURCE_COMMAND = /^(?:from|ts|row|show|promql|external|eql|explain)(?!\w)/;

export function readEsql(items: Item[], found: Sources): void {
  const [[command, ...rest] = [], ...commands] = split(items, '|');
  const name = spelling(command);
  if (name === 'row') expression(rest, found);
  else if (name === 'from' || name === 'ts') from(rest, found);
  else throw unclear(command, 'start with FROM, TS or ROW');
  for (const next of commands) readCommand(next, found);
}

function from(items: Item[], found: Sources): void {
  const metadata = items.findIndex((item) => spelling(item) === 'metadata');
  const odd = items
    .slice(metadata < 0 ? items.length : metadata)
    .find((item) => !/^(\w+|,)$/.test(spelling(item)));
  if (odd) throw unclear(odd);
  const patterns: string[] = [];
  for (const [source, extra] of split(metadata < 0 ? items : items.slice(0, metadata), ',')) {
    if (extra) throw unclear(extra);
    if (isSubquerySource(source)) readEsql(source.items, found);
    else patterns.push(unquote(source));
  }
  if (patterns.length > 0) addNames(patterns.join(','), found.sources);
}

/** Older versions allow brackets in a name, and read `(row,a,b)` as three names. `(row a` is an error there. */
function isSubquerySource(item: Item | undefined): item is Group {
  if (typeof item !== 'object' || item.opener !== '(') return false;
  return spelling(item.items[0]) !== 'row' || /^\w/.test(spelling(item.items[1]));
}

function unquote(item: Item | undefined): string {
  if (typeof item !== 'string' || !/^["\w@*.-]/.test(item)) throw unclear(item);
  return item.replace(/^("""|")(.*)\1$/, '$2');
}

function readCommand([command, ...rest]: Item[], found: Sources): void {
  const name = spelling(command);
  if (name === 'fork') {
    for (const branch of rest) {
      if (typeof branch !== 'object') throw unclear(branch);
      for (const next of split(branch.items, '|')) readCommand(next, found);
    }
    return;
  }
  if (name === 'lookup' && spelling(rest[0]) === 'join') {
    if (spelling(rest[2]) !== 'on') throw unclear(rest[2]);
    addNames(unquote(rest[1]), found.lookups);
  } else if (name === 'enrich') {
    const policy = /^(?:_any:|_coordinator:|_remote:)?([\w.-]+)$/i.exec(unquote(rest[0]))?.[1];
    if (policy === undefined || !['on', 'with', ''].includes(spelling(rest[1]))) throw unclear(rest[0]);
    found.enrichPolicies.push(policy);
  } else if (!ROW_COMMANDS.has(name)) throw unclear(command, 'leave that command out');
  expression(rest, found);
}

/** `ts` and `row` are common field names, so they start a subquery only where one can stand: after IN. */
function expression(items: Item[], found: Sources, followsIn = false): void {
  for (const [at, item] of items.entries()) {
    if (item === '|') throw unclear(item);
    if (typeof item === 'string') continue;
    const afterIn = at === 0 ? followsIn : /(?<![a-z_])in$/.test(spelling(items[at - 1]));
    const first = spelling(item.items[0]);
    const isSubquery = afterIn ? SOURCE_COMMAND.test(first) : first === 'from' && item.items.length > 1;
    if (isSubquery) readEsql(item.items, found);
    else expression(item.items, found, afterIn);
  }
}

/** `_cat` tables that name indices are read as JSON, cut, and then written in the format that was asked for. */
import { indicesOf, type Resource } from '../../catalog/model.ts';
import { asFlag, asList, asText, dig, isMap, type Json, type JsonMap } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { commaList } from '../../common/lists.ts';
import { NO_INDEX } from '../../engine/names.ts';
import type { Call, ClusterCall } from '../../pipeline/call.ts';
import { resolveTarget, wantedBy } from '../../pipeline/names/target.ts';
import { type AllowedPath, NO_NAMES, pathTo, shortPathOf, uncheckedPath } from '../../pipeline/outgoing.ts';
import { bytesOf, jsonReply, type Reply, takeFormat } from '../../pipeline/reply.ts';
import type { Handler } from '../../pipeline/route.ts';
import { take } from '../../pipeline/url.ts';
import { renderTable } from '../../rewrite/metadata/cat-table.ts';
import { keepMembers, mapMembers } from '../../rewrite/metadata/members.ts';
import { runSearch } from '../read/search.ts';
import { grantedIn, isUnrestricted, namesOf, relayAsAsked, successBody } from './gather.ts';
import { knownNamesOf } from './known-names.ts';

/** The columns that rows are judged by, each with the short name by which it is added to the user's `h`. */
type Keys = Readonly<Record<string, string>>;

/** Gives the rows to show. `cell` reads a key column. */
type Cut = (rows: JsonMap[], cell: (row: JsonMap, key: string) => Json | undefined) => JsonMap[];

/** The columns, with their aliases, that say nothing of an index's content. */
export const PLAIN_COLUMNS = {
  indices:
    /^(health|h|status|s|index|i|idx|uuid|id|pri|p|rep|r|shards\.?(primary|replica)|creation\.date(\.string)?|cds?)$/i,
  shards:
    /^(index|i|idx|shard|s|sh|prirep|p|pr|primaryOrReplica|state|st|ip|id|node|n|unassigned\.(reason|at|for)|u[raf])$/,
  recovery: /^(index|i|idx|shard|s|sh|type|ty|stage|st|(source_|target_|s|t)(host|node))$/,
};

async function table(call: Call, path: AllowedPath, keys: Keys, cut: Cut): Promise<Reply> {
  const { parameters, request } = call;
  const format = take(parameters, 'format')?.toLowerCase();
  // The engines fall back to text when `Accept` lists several types, as the official clients' does.
  const isText = format
    ? /^te?xt$/.test(format)
    : !/^[^,]*(json|yaml|cbor|smile)[^,]*$/.test(request.headers.accept ?? '');
  if (format && !isText) parameters.set('format', format);
  const finish = takeFormat(parameters, isText ? undefined : request.headers.accept, call.engine.traits);
  const withHeader = asFlag(take(parameters, 'v'), 'v');
  const chosen = parameters.has('h') ? commaList(parameters.get('h')) : undefined;
  const added = Object.values(keys).filter((alias) => chosen?.includes(alias) === false);
  const ask = new Map(parameters).set('format', 'json');
  if (chosen) ask.set('h', [...chosen, ...added].join());

  const all = asList(successBody(await call.send({ method: 'GET', path, parameters: ask }))).filter(isMap);
  const rows = cut(all, (row, key) => row.get(chosen ? (keys[key] ?? key) : key)).map((row) =>
    keepMembers(row, (column) => !added.includes(column)),
  );
  if (!isText) return finish?.(jsonReply(rows)) ?? jsonReply(rows);
  const [first] = rows;
  const columns = first ? [...first.keys()] : withHeader ? await headerOf(call, path) : [];
  const body = renderTable(columns, rows, withHeader);
  return { status: 200, headers: { 'content-type': 'text/plain; charset=UTF-8' }, body };
}

/** A table without rows has no columns in JSON. */
async function headerOf(call: Call, path: AllowedPath): Promise<string[]> {
  const parameters = new Map(call.parameters).set('format', 'txt').set('v', 'true');
  const { body } = await call.send({ method: 'GET', path, parameters });
  return body.toString().split('\n', 1).join().trim().split(/ +/);
}

/** The list of a table's columns names no index. */
export function unlessHelp<Given extends Call>(handle: Handler<Given>): Handler<Given> {
  return (call) =>
    asFlag(call.parameters.get('help'), 'help')
      ? relayAsAsked(call, uncheckedPath(call.template.replace(/\/\{.*/, '')))
      : handle(call);
}

/** The rows of an index under a rule keep only their `plain` columns. Without `plain` they are left out. */
export async function catByIndex(call: Call, expandWildcards: string, plain?: RegExp): Promise<Reply> {
  const given = call.parameters.get('expand_wildcards');
  const isNamed = call.variables.has('index');
  const wanted = wantedBy(call, { expandWildcards: isNamed ? expandWildcards : 'all' });
  const target = await resolveTarget(call, wanted);
  const path = isNamed ? call.pathTo(shortPathOf(target).path) : call.pathAfterCheck(target);
  if (given !== undefined) call.parameters.set('expand_wildcards', given);
  const names = new Set<Json | undefined>(namesOf(target.indices));
  const sortsByFigures = commaList(call.parameters.get('s')).some(
    (key) => !plain?.test(key.replace(/:(a|de)sc$/, '')),
  );
  return table(call, path, { index: 'idx' }, (all, cell) => {
    const nameOf = (row: JsonMap): string => asText(cell(row, 'index'), 'index');
    const hasRules = (row: JsonMap): boolean => !isUnrestricted(target, nameOf(row));
    const blanked = (row: JsonMap): JsonMap =>
      mapMembers(row, (value, column) => (plain?.test(column) ? value : null));
    const rows = all.filter((row) => names.has(nameOf(row)) && (plain !== undefined || !hasRules(row)));
    if (!sortsByFigures) return rows.map((row) => (hasRules(row) ? blanked(row) : row));
    // The position of a blanked row would reveal its figures, so such rows come last, sorted by name.
    const last = rows.filter(hasRules).map(blanked);
    const text = (row: JsonMap): string => JSON.stringify([nameOf(row), ...row.values()]);
    return [...rows.filter((row) => !hasRules(row)), ...last.sort((a, b) => (text(a) < text(b) ? -1 : 1))];
  });
}

export async function catAliases(call: Call): Promise<Reply> {
  await call.catalog.check();
  const target = await resolveTarget(call, { action: call.route.action ?? '', expression: [NO_INDEX] });
  const isGranted = grantedIn(call, target);
  // A routing often repeats the value that the alias's filter tests.
  const hidesFields = (name: Json | undefined): boolean =>
    indicesOf(target.snapshot.names.get(name as string) as Resource).some(
      (index) => call.view.shareOf(target.wanted.action, index).fields,
    );
  const withoutRouting = (row: JsonMap): JsonMap =>
    mapMembers(row, (value, column) => (/^r(outing|[is]$)/.test(column) ? '-' : value));
  return table(call, call.pathAfterCheck(target), { alias: 'a', index: 'idx' }, (rows, cell) =>
    rows
      .filter((row) => isGranted(cell(row, 'alias')) && isGranted(cell(row, 'index')))
      .map((row) => (hidesFields(cell(row, 'index')) ? withoutRouting(row) : row)),
  );
}

export async function catTemplates(call: ClusterCall): Promise<Reply> {
  const { mayName } = await knownNamesOf(call);
  return table(call, call.path(), { index_patterns: 't' }, (rows, cell) =>
    rows.flatMap((row) => {
      const listed = asText(cell(row, 'index_patterns'), 'index_patterns');
      const known = listed.slice(1, -1).split(', ').filter(mayName);
      if (known.length === 0) return [];
      return [mapMembers(row, (value) => (value === listed ? `[${known.join(', ')}]` : value))];
    }),
  );
}

/** The engine makes the row for no index at all, and a search supplies the count. */
export async function catCount(call: Call): Promise<Reply> {
  const body = new Map<string, Json>().set('size', 0).set('track_total_hits', true);
  const searched = await runSearch(call.with({ parameters: new Map() }), wantedBy(call), body);
  if (searched.status !== 200) return searched;
  const count = asText(dig(parseReply(await bytesOf(searched)), 'hits', 'total', 'value'), 'count');
  return table(call, pathTo(NO_NAMES, '', '/_cat/count'), {}, (rows) =>
    rows.map((row) =>
      mapMembers(row, (value, column) => (/^(count|dc|docs\.?count)$/i.test(column) ? count : value)),
    ),
  );
}

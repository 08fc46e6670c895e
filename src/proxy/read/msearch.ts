/** Each item of an msearch is judged and rewritten as a search of its own, and a refused one fails alone. */
import { SEARCH } from '../../common/actions.ts';
import { asFlag, asTexts, type JsonMap, stringify } from '../../common/json.ts';
import { Editor } from '../../common/json-edit.ts';
import { commaList } from '../../common/lists.ts';
import { invalid, malformed, orRefusal, Refusal, withoutRefusals } from '../../common/refusal.ts';
import type { Call, EngineCall } from '../../pipeline/call.ts';
import { INDEX_OPTIONS, type Wanted, wantedBy } from '../../pipeline/names/target.ts';
import { multiSearchOf } from '../../pipeline/outgoing.ts';
import { type Reply, rewritten } from '../../pipeline/reply.ts';
import { filterSearch } from '../../rewrite/reply/search.ts';
import { readSearches } from '../../rewrite/search/msearch-body.ts';
import { requireOnlyKeys } from '../body-keys.ts';
import { onFreshCatalog, withReadableSources } from './retry.ts';
import { asSent, filterFor, type Prepared, prepareSearch } from './search.ts';
import { HEADER_OPTIONS, itemOf } from './send.ts';

const HEADER_KEYS = [...HEADER_OPTIONS, ...INDEX_OPTIONS, 'index', 'indices', 'ccs_minimize_roundtrips'];

interface Item {
  readonly header: JsonMap;
  readonly body: JsonMap;
}

type PreparedItem = Refusal | (Prepared & { header: JsonMap });

/** `bodyOf` turns an item's second line into the body of a search. */
export async function multiSearch(call: Call, bodyOf?: (line: JsonMap) => Promise<JsonMap>): Promise<Reply> {
  const items = readItems(call, await call.bytes());
  const defaults = wantedBy(call, { action: SEARCH });
  const prepare = async ({ header, body }: Item): Promise<PreparedItem> => {
    const search = await prepareSearch(call, wantedIn(header, defaults), bodyOf ? await bodyOf(body) : body);
    return { ...search, header };
  };
  return onFreshCatalog(call, async (isFirst) => {
    const prepared: PreparedItem[] = [];
    for (const item of items) prepared.push(await orRefusal(() => prepare(item)));
    if (isFirst) call.trace.refusals.push(...prepared.filter((item) => item instanceof Refusal));
    const { reply, needsFreshCatalog } = await withReadableSources((extra) =>
      exchange(call, prepared, extra),
    );
    return {
      result: reply,
      toRecheck: needsFreshCatalog ? withoutRefusals(prepared).map(({ target }) => target) : [],
    };
  });
}

function readItems(call: EngineCall, bytes: Buffer): Item[] {
  const items = readSearches(bytes, call.engine.traits).map(({ header, body }) => {
    if (!body) throw malformed('the last header of the msearch has no body');
    return { header: call.parseObject(header), body: call.parseObject(body) };
  });
  if (items.length === 0) throw invalid('no requests added');
  for (const { header } of items)
    requireOnlyKeys(header, HEADER_KEYS, (key) =>
      malformed(`key [${key}] is not supported in the metadata section`),
    );
  return items;
}

function wantedIn(header: JsonMap, defaults: Wanted): Wanted {
  if (header.size === 0) return defaults;
  const names = [...header].findLast(
    ([key, value]) => (key === 'index' || key === 'indices') && value !== null,
  )?.[1];
  const flag = (name: string, absent?: boolean): boolean => asFlag(header.get(name), name, absent);
  return {
    action: defaults.action,
    expression: names === undefined ? defaults.expression : asTexts(names, 'index').flatMap(commaList),
    expandWildcards:
      asTexts(header.get('expand_wildcards'), 'expand_wildcards').join() || defaults.expandWildcards,
    ignoreUnavailable: flag('ignore_unavailable', defaults.ignoreUnavailable),
    allowNoIndices: flag('allow_no_indices', defaults.allowNoIndices),
  };
}

const failure = ({ error, status }: Refusal): string => stringify({ error, status });

async function exchange(
  call: Call,
  prepared: readonly PreparedItem[],
  extra: (readonly [string, string])[],
): Promise<{ reply: Reply; needsFreshCatalog: boolean }> {
  const searches = withoutRefusals(prepared);
  if (searches.length === 0) {
    const responses = prepared.filter((item) => item instanceof Refusal).map(failure);
    const body = `{"took":0,"responses":[${responses.join()}]}`;
    return { reply: { status: 200, body }, needsFreshCatalog: false };
  }
  const items = searches.map(({ target, header, body }) => itemOf(target, header, body));
  const sent = await call.send(multiSearchOf(items, [...call.parameters, ...extra]));
  const editor = new Editor(sent.body);
  let needsFreshCatalog =
    sent.body.includes('"index_not_found_exception"') || sent.body.includes('"index_closed_exception"');
  let next = 0;
  const refusedHere = (): string[] => {
    const refused: string[] = [];
    for (let item = prepared[next]; item instanceof Refusal; item = prepared[++next])
      refused.push(failure(item));
    return refused;
  };
  const filterItem = (): void => {
    for (const text of refusedHere()) editor.replace(editor.at, editor.at, `${text},`);
    const item = prepared[next++];
    if (!item || item instanceof Refusal) throw new Error('an msearch reply has more items than its request');
    const filter = filterFor(call, item.target, asSent(item, extra));
    filterSearch(editor, filter, false);
    needsFreshCatalog ||= filter.needsFreshCatalog;
    for (const text of refusedHere()) editor.replace(editor.at, editor.at, `,${text}`);
  };
  if (sent.status === 200) {
    editor.eachMember((key) => (key === 'responses' ? editor.eachItem(filterItem) : void editor.skip()));
  } else {
    const strictest =
      searches.find(({ target: { access } }) => access.hidesDocuments || access.hidesFields) ?? searches[0];
    if (strictest) filterSearch(editor, filterFor(call, strictest.target, strictest));
  }
  return { reply: rewritten(sent, editor.output()), needsFreshCatalog };
}

/** Everything that makes an index or a stream: creating, rolling over, cloning, shrinking and splitting. */
import type { AliasInfo, IndexInfo, Resource } from '../../catalog/model.ts';
import { indicesOf, unborn } from '../../catalog/snapshot.ts';
import { asText, dig, type JsonMap } from '../../common/json.ts';
import { malformed, NoSuchIndex, unsupported } from '../../common/refusal.ts';
import { resolveDateMath } from '../../rewrite/languages/date-math.ts';
import { flatSettings } from '../../rewrite/manage/bodies.ts';
import { storesQueries } from '../../rewrite/write/percolator.ts';
import type { Call } from '../call.ts';
import { bodyOf } from '../metadata/gather.ts';
import type { Reply } from '../model.ts';
import { requireName, resolveName } from '../target.ts';
import { requireRight, type Right } from '../write/rights.ts';
import { foresee } from '../write/templates.ts';
import { ALIASES, CREATE, CREATE_STREAM, isUnderRule, requireMayCopy, requireNoRule } from './bounds.ts';
import { checkDefinition, requireMayMapQueries } from './definition.ts';
import { forward, readBody } from './rows.ts';

export const ROLLOVER = 'indices:admin/rollover';
export const RESIZE = 'indices:admin/resize';

const DEFINITION = ['settings', 'mappings', 'aliases'];
const CLOCK_SKEW_MS = 60_000;

export async function createIndex(call: Call): Promise<Reply> {
  const typed = call.variable('index');
  const body = await definitionOf(call);
  return forward(call, body, call.path({ index: toSend(typed, await judgeNew(call, typed, body)) }));
}

export async function createStream(call: Call): Promise<Reply> {
  const { resource } = await resolveName(call, [], call.variable('index'), 'data_stream');
  requireName(call, CREATE_STREAM, unborn(resource.name, 'data_stream'));
  return forward(call, undefined, call.path({ index: encodeURIComponent(resource.name) }));
}

export async function resize(call: Call): Promise<Reply> {
  const typed = call.variable('target');
  const body = await definitionOf(call, 'max_shard_size', 'max_primary_shard_size');
  const source = await existing(call, [RESIZE], 'index');
  if (source.kind !== 'index') throw malformed(`[${source.name}] is not an index`);
  requireMayCopy(call, source, `copying [${source.name}]`);
  const copy = await judgeNew(call, typed, body);
  // The copy gets the mapping of its source.
  const mappings = await call.services.catalog.mappingsOf([source]);
  if (mappings.values().some(storesQueries) && !(await foresee(call.services, copy.name)).storesQueries)
    requireMayMapQueries(call);
  return forward(
    call,
    body,
    call.path({ index: encodeURIComponent(source.name), target: toSend(typed, copy) }),
  );
}

export async function rollover(call: Call): Promise<Reply> {
  const body = await definitionOf(call, 'conditions');
  // Rolling an alias over changes the alias, and retires its write index.
  const rolled = await existing(call, [ROLLOVER, ALIASES], 'alias');
  if (rolled.kind !== 'index' && rolled.writeIndex)
    requireName(call, ROLLOVER, rolled.writeIndex, rolled.name);
  requireNoRule(call, indicesOf(rolled), `rolling [${rolled.name}] over`);
  const index = encodeURIComponent(rolled.name);
  const typed = call.variables.get('target');
  if (indicesOf(rolled).some(({ stream }) => stream)) {
    if (typed !== undefined || DEFINITION.some((key) => body.has(key)))
      throw malformed(
        'a name, aliases, mappings and settings may not be given when rolling over a data stream',
      );
    return forward(call, body, call.path({ index }));
  }
  const name = typed ?? (await nextName(call, index));
  const next = await judgeNew(call, name, body, rolled.kind === 'alias' ? [rolled] : []);
  return forward(call, body, call.path({ index, target: toSend(name, next) }));
}

async function nextName(call: Call, alias: string): Promise<string> {
  const reply = await call.ask({
    method: 'POST',
    path: `/${alias}/_rollover`,
    parameters: [['dry_run', 'true']],
  });
  return asText(dig(bodyOf(reply), 'new_index'), 'new_index');
}

async function existing(call: Call, right: Right, kind: Resource['kind']): Promise<Resource> {
  const { resource, exists } = await resolveName(call, [], call.variable('index'), kind);
  requireRight(call, resource.kind === 'alias' ? right : [right[0]], resource, resource.name);
  if (!exists) throw new NoSuchIndex(resource.name);
  return resource;
}

async function definitionOf(call: Call, ...more: string[]): Promise<JsonMap> {
  const body = await readBody(call);
  const unknown = body.keys().find((key) => ![...DEFINITION, ...more].includes(key));
  if (unknown !== undefined) throw malformed(`unknown key [${unknown}]`, 'parse_exception');
  return body;
}

/** Judges an index as it will be, with the aliases that the request and the templates give it. */
async function judgeNew(
  call: Call,
  typed: string,
  body: JsonMap,
  joins: AliasInfo[] = [],
): Promise<IndexInfo> {
  const { name } = (await resolveName(call, [], typed)).resource;
  const bare = { ...(unborn(name) as IndexInfo), aliases: joins };
  // Not by the aliases that it is about to get, or any name could be made by giving it one.
  requireName(call, CREATE, unborn(name), typed);
  const asked = await checkDefinition(
    call,
    body,
    async () => (await foresee(call.services, name)).storesQueries,
  );
  if (asked.length > 0) requireName(call, ALIASES, unborn(name), typed);
  for (const alias of asked) await requireAlias(call, alias);
  const names = [...asked, ...(await foresee(call.services, name)).aliases];
  const born = { ...bare, aliases: [...joins, ...names.map((alias) => unborn(alias, 'alias') as AliasInfo)] };
  requireName(call, CREATE, born, typed);
  const isPlain =
    flatSettings(body.get('mappings')).length + asked.length === 0 &&
    flatSettings(body.get('settings')).every(([setting]) => /^number_of_(shards|replicas)$/.test(setting));
  if (!isPlain && [bare, born].some((index) => isUnderRule(call, index)))
    throw unsupported(
      `defining [${name}]`,
      'your roles hide documents or fields there, so create it without a body',
    );
  return born;
}

/** Gives the name to send. One that is an index today, and is about to be replaced, is judged as an alias. */
export async function requireAlias(call: Call, typed: string): Promise<string> {
  if (typed.startsWith('<')) throw unsupported(`date math in the alias [${typed}]`, 'write the name out');
  const { resource } = await resolveName(call, [], typed, 'alias');
  requireName(call, ALIASES, resource.kind === 'alias' ? resource : unborn(resource.name, 'alias'), typed);
  return resource.name;
}

/** The engine keeps date math for later rollovers, so it gets it unless its clock could make another name of it. */
function toSend(typed: string, { name }: IndexInfo): string {
  const isSteady =
    typed.startsWith('<') &&
    [-CLOCK_SKEW_MS, CLOCK_SKEW_MS].every(
      (skew) => resolveDateMath(typed, new Date(Date.now() + skew)) === name,
    );
  return encodeURIComponent(isSteady ? typed : name);
}

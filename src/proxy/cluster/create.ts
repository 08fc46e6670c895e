/** Everything that makes an index or a stream: creating, rolling over, cloning, shrinking and splitting. */
import { type AliasInfo, hypothetical, indicesOf, type Resource } from '../../catalog/model.ts';
import { asText, dig, type JsonMap } from '../../common/json.ts';
import { malformed, NoSuchIndex, unsupported } from '../../common/refusal.ts';
import type { Call, EngineCall } from '../../pipeline/call.ts';
import { type Allowed, asTyped, requireName } from '../../pipeline/names/allowed.ts';
import { lookUpName, weeksFor } from '../../pipeline/names/target.ts';
import { type AllowedList, encodeAllowed, pathTo, uncheckedPath } from '../../pipeline/outgoing.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { flatSettings } from '../../rewrite/cluster/bodies.ts';
import { resolveDateMath } from '../../rewrite/languages/date-math.ts';
import { storesQueries } from '../../rewrite/write/percolator.ts';
import { requireOnlyKeys } from '../body-keys.ts';
import { askJson, successBody } from '../metadata/gather.ts';
import { requireRight, type Right } from '../write/rights.ts';
import { simulateIndex } from '../write/templates.ts';
import { ALIASES, CREATE, CREATE_STREAM, isUnderRule, requireMayCopy, requireNoRule } from './bounds.ts';
import { checkDefinition, requireMayMapQueries } from './definition.ts';
import { forward, readSafeBody } from './relay.ts';

export const ROLLOVER = 'indices:admin/rollover';
export const RESIZE = 'indices:admin/resize';

const DEFINITION = ['settings', 'mappings', 'aliases'];
const CLOCK_SKEW_MS = 60_000;

export async function createIndex(call: Call): Promise<Reply> {
  const typed = call.variable('index');
  const body = await definitionOf(call);
  const name = asTyped(typed, await judgeNew(call, typed, body));
  return forward(call, call.pathTo(encodeAllowed([name])), body);
}

export async function createStream(call: Call): Promise<Reply> {
  const { resource } = await lookUpName(call, call.variable('index'));
  const { name } = requireName(call, CREATE_STREAM, hypothetical(resource.name, 'data_stream'));
  return forward(call, call.pathTo(encodeAllowed([name])));
}

export async function resize(call: Call): Promise<Reply> {
  const typed = call.variable('target');
  const body = await definitionOf(call, 'max_shard_size', 'max_primary_shard_size');
  const source = await requireExisting(call, [RESIZE], 'index');
  if (source.kind !== 'index') throw malformed(`[${source.name}] is not an index`);
  requireMayCopy(call, source, `copying [${source.name}]`);
  const copies = await judgeNew(call, typed, body);
  // The copy gets the mapping of its source.
  const mappings = await call.catalog.mappingsOf([source]);
  for (const copy of mappings.values().some(storesQueries) ? copies : [])
    if (!(await simulateIndex(call.engine, copy.name)).storesQueries) requireMayMapQueries(call);
  const path = call.pathTo(encodeAllowed([source.name]), encodeAllowed([asTyped(typed, copies)]));
  return forward(call, path, body);
}

export async function rollover(call: Call): Promise<Reply> {
  const body = await definitionOf(call, 'conditions');
  // Rolling an alias over changes the alias, and retires its write index.
  const rolled = await requireExisting(call, [ROLLOVER, ALIASES], 'alias');
  if (rolled.kind !== 'index' && rolled.writeIndex)
    requireName(call, ROLLOVER, rolled.writeIndex, rolled.name);
  requireNoRule(call, indicesOf(rolled), `rolling [${rolled.name}] over`);
  const index = encodeAllowed([rolled.name]);
  const typed = call.variables.get('target');
  if (indicesOf(rolled).some(({ stream }) => stream)) {
    if (typed !== undefined || DEFINITION.some((key) => body.has(key)))
      throw malformed(
        'a name, aliases, mappings and settings may not be given when rolling over a data stream',
      );
    return forward(call, call.pathTo(index), body);
  }
  const name = typed ?? (await nextName(call, index));
  const next = asTyped(name, await judgeNew(call, name, body, rolled.kind === 'alias' ? [rolled] : []));
  // Left to itself, the engine would work the name out again, from whichever index the alias has by then.
  return forward(call, pathTo([next], '', pathTo(index, '/_rollover')), body);
}

/** The next name of a rollover. It keeps the date math of the old name, which later rollovers need. */
async function nextName(call: EngineCall, alias: AllowedList): Promise<string> {
  const parameters = [['dry_run', 'true']] as const;
  const trial = successBody(
    await call.ask({ method: 'POST', path: pathTo(alias, '/_rollover'), parameters }),
  );
  const [old = '', next = ''] = ['old_index', 'new_index'].map((key) => asText(dig(trial, key), key));
  const path = uncheckedPath(`/${encodeURIComponent(old)}/_settings/index.provided_name`);
  const settings = await askJson(call, path);
  const provided = dig(settings, old, 'settings', 'index', 'provided_name');
  if (typeof provided !== 'string' || !provided.startsWith('<')) return next;
  return provided.replace(/-\d+>$/, `${next.slice(next.lastIndexOf('-'))}>`);
}

async function requireExisting(call: Call, right: Right, ifMissing: Resource['kind']): Promise<Allowed> {
  const { resource, exists } = await lookUpName(call, call.variable('index'), { ifMissing });
  const allowed = requireRight(call, resource.kind === 'alias' ? right : [right[0]], resource, resource.name);
  if (!exists) throw new NoSuchIndex(resource.name);
  return allowed;
}

async function definitionOf(call: Call, ...more: string[]): Promise<JsonMap> {
  const body = await readSafeBody(call);
  requireOnlyKeys(body, [...DEFINITION, ...more], (key) =>
    malformed(`unknown key [${key}]`, 'parse_exception'),
  );
  return body;
}

/** The engine gets date math as typed, for later rollovers. So each name that its clock could give is judged. */
async function judgeNew(
  call: EngineCall,
  typed: string,
  body: JsonMap,
  joins: AliasInfo[] = [],
): Promise<Allowed[]> {
  const times = [0, -CLOCK_SKEW_MS, CLOCK_SKEW_MS].map((skew) => new Date(Date.now() + skew));
  const weeks = await weeksFor(call, [typed]);
  const allowed = [];
  for (const name of new Set(times.map((time) => resolveDateMath(typed, time, weeks))))
    allowed.push(await judgeIndex(call, name, body, joins));
  return allowed;
}

/** Judges an index as it will be, with the aliases that the request and the templates give it. */
async function judgeIndex(
  call: EngineCall,
  typed: string,
  body: JsonMap,
  joins: AliasInfo[],
): Promise<Allowed> {
  const { name } = (await lookUpName(call, typed)).resource;
  const bare = { ...hypothetical(name), aliases: joins };
  // First judged without its aliases, or anyone could create any name by giving it an alias that is theirs.
  requireName(call, CREATE, hypothetical(name), typed);
  const isInspected = async (): Promise<boolean> => (await simulateIndex(call.engine, name)).storesQueries;
  const asked = await checkDefinition(call, body, isInspected);
  if (asked.length > 0) requireName(call, ALIASES, hypothetical(name), typed);
  for (const alias of asked) await requireAlias(call, alias);
  const names = [...asked, ...(await simulateIndex(call.engine, name)).aliases];
  const created = { ...bare, aliases: [...joins, ...names.map((alias) => hypothetical(alias, 'alias'))] };
  const allowed = requireName(call, CREATE, created, typed);
  const isPlain =
    flatSettings(body.get('mappings')).length + asked.length === 0 &&
    flatSettings(body.get('settings')).every(([setting]) => /^number_of_(shards|replicas)$/.test(setting));
  if (!isPlain && [bare, created].some((index) => isUnderRule(call, index)))
    throw unsupported(
      `defining [${name}]`,
      'your roles restrict documents or fields there, so create it without a body',
    );
  return allowed;
}

/** Requires the right to change an alias, and gives its name. An index of that name is judged as an alias. */
export async function requireAlias(call: EngineCall, typed: string): Promise<string> {
  if (typed.startsWith('<')) throw unsupported(`date math in the alias [${typed}]`, 'write the name out');
  const { resource } = await lookUpName(call, typed, { ifMissing: 'alias' });
  const alias = resource.kind === 'alias' ? resource : hypothetical(resource.name, 'alias');
  requireName(call, ALIASES, alias, typed);
  return resource.name;
}

/** Judges where a write goes. One verdict serves every item with the same operation, name and pipeline. */
import { type AliasInfo, hypothetical, type IndexInfo, type Resource } from '../../catalog/model.ts';
import { BULK_ITEM } from '../../common/actions.ts';
import { asTexts, dig, type JsonOut } from '../../common/json.ts';
import { malformed, NoSuchIndex, orRefusal, Refusal } from '../../common/refusal.ts';
import type { Caller, EngineCall } from '../../pipeline/call.ts';
import { type Allowed, type AllowedName, memberOf } from '../../pipeline/names/allowed.ts';
import { accessByShares, lookUpName } from '../../pipeline/names/target.ts';
import { pathTo } from '../../pipeline/outgoing.ts';
import type { Share } from '../../policy/decision.ts';
import { isRestricted } from '../../policy/shares.ts';
import type { FieldView } from '../../rewrite/field-view.ts';
import { filterWithWindow } from '../../rewrite/search/window.ts';
import type { Action, Operation } from '../../rewrite/write/action.ts';
import { cachedBriefly, readSetup } from './engine-setup.ts';
import { mayBeApproved, NO_PIPELINES, type Pipelines, requirePipelines } from './pipelines.ts';
import {
  CREATE_NAME,
  hasWriteFilter,
  heldAction,
  READ,
  readShareOf,
  requireRight,
  RIGHTS,
  writeShareOf,
} from './rights.ts';
import { type IngestSetup, ingestSetupOf, simulateIndex } from './templates.ts';

/** The user's rules on the index that is written. */
export interface WriteGuard {
  /** The documents that the write may change. Absent when that is all of them. */
  readonly filter: JsonOut | undefined;
  /** The user's read filter, if it differs from that one. */
  readonly readable?: Pick<WriteGuard, 'filter'>;
  /** Absent when every field is clear. */
  readonly fields: FieldView | undefined;
  /** Where documents are looked up and written: a concrete index, which nothing can redirect, or a stream. */
  readonly name: AllowedName;
  /** The routing of the alias that the user named. */
  readonly routing: string | undefined;
}

export interface Destination {
  /** The one to send. It differs from the one asked for only for an `index` without an id. */
  readonly operation: Operation;
  /** Its name is the one to send, with date math resolved. */
  readonly resource: Allowed;
  readonly index: Allowed<IndexInfo>;
  readonly isNew: boolean;
  readonly isReadable: boolean;
  readonly storesQueries: boolean;
  readonly pipelines: Pipelines;
  /** The pipelines of an update with `doc_as_upsert`, for which the engines ignore `pipeline`. */
  readonly docAsUpsertPipelines: Pipelines | Refusal;
  /** Absent when the write cannot meet anything that a rule keeps from the user. */
  readonly guard: WriteGuard | undefined;
}

type WriteAddress = Pick<Action, 'operation' | 'index' | 'id' | 'pipeline' | 'requiresAlias'>;

/** Gives equal keys to writes that get the same verdict. It reuses the last key: see `writeBulk`. */
export function destinationKeys(): (write: WriteAddress) => string {
  let [last, key]: [unknown[], string] = [[], ''];
  return ({ operation, index, id, pipeline, requiresAlias }) => {
    const parts = [operation, index, id === undefined, pipeline, requiresAlias];
    if (parts.some((part, at) => part !== last[at])) [last, key] = [parts, JSON.stringify(parts)];
    return key;
  };
}

export async function judgeDestination(call: EngineCall, write: WriteAddress): Promise<Destination> {
  const { operation, index: typed, requiresAlias } = write;
  const ifMissing = requiresAlias ? 'alias' : 'written';
  const { resource: named, exists } = await lookUpName(call, typed, { ifMissing, isAlone: true });
  // A pipeline or a time series could give it the id of another document. So unless the user may replace any
  // document, it is both judged and sent as a create.
  const isAppend = operation === 'index' && write.id === undefined;
  const asCreate = (): Promise<Destination> => judgeDestination(call, { ...write, operation: 'create' });
  if (isAppend && !heldAction(call.view, RIGHTS.index, named)) return asCreate();
  const resource = requireRight(call, RIGHTS[operation], named, typed);
  requireRight(call, [BULK_ITEM], resource, typed);
  if (requiresAlias && !(exists && resource.kind === 'alias')) {
    const reason = `no such index [${resource.name}] and [require_alias] request flag is [true] and [${resource.name}] is not an alias`;
    throw new Refusal(404, 'index_not_found_exception', reason);
  }
  const { index, setup } = await (exists ? existing : toBeCreated)(call, resource, write);

  const overwrites = operation !== 'create';
  const isGuarded = needsGuard(call, write, index, setup);
  // A guarded write is sent to the index itself, so it cannot follow an alias that was moved a moment ago.
  if (isGuarded && resource.kind === 'alias' && (await hasMoved(call, resource)))
    return judgeDestination(call, write);
  if (isGuarded && overwrites && resource.kind !== 'index' && index.stream)
    throw malformed('only write ops with an op_type of create are allowed in data streams');
  if (isGuarded && isAppend) return asCreate();
  const judgePipelines = (asked?: string): Promise<Pipelines> =>
    requirePipelines(call, asked, setup, { overwrites, isGuarded });
  const pipelines =
    operation === 'delete' ? NO_PIPELINES : await orRefusal(() => judgePipelines(write.pipeline));
  if (pipelines instanceof Refusal) {
    if (isAppend) return asCreate();
    throw pipelines;
  }
  const mayIgnorePipeline = operation === 'update' && write.pipeline !== undefined;
  return {
    operation,
    resource,
    index,
    isNew: !exists,
    isReadable: heldAction(call.view, READ, index) !== undefined,
    storesQueries: setup.storesQueries,
    pipelines,
    docAsUpsertPipelines: mayIgnorePipeline ? await orRefusal(judgePipelines) : pipelines,
    guard: isGuarded ? await guardOf(call, operation, resource, index) : undefined,
  };
}

async function hasMoved({ catalog }: EngineCall, { name, writeIndex }: AliasInfo): Promise<boolean> {
  const now = (await catalog.check([name])).names.get(name);
  return now?.kind !== 'alias' || now.writeIndex?.name !== writeIndex?.name;
}

/** A filter on one kind of write guards every kind, since the writes to one document must stay in order. */
function needsGuard(
  call: Caller,
  { operation, id, pipeline }: WriteAddress,
  index: IndexInfo,
  setup: IngestSetup,
): boolean {
  const mayDeriveId = setup.isTimeSeries || mayBeApproved(call, pipeline, setup);
  // A random id meets no other document, but the write's error can quote a masked value from the mapping.
  if (operation === 'create' && id === undefined && !mayDeriveId)
    return setup.hasConstants && readShareOf(call, index)?.fields !== undefined;
  return isRestricted(writeShareOf(call, index)) || hasWriteFilter(call.view, index);
}

interface Written {
  readonly index: Allowed<IndexInfo>;
  readonly setup: IngestSetup;
}

async function existing(
  call: EngineCall,
  resource: Allowed,
  { operation, index: typed }: WriteAddress,
): Promise<Written> {
  const index = resource.kind === 'index' ? resource : resource.writeIndex;
  if (!index) throw malformed(`no write index is defined for alias [${resource.name}]`);
  const setup = ingestSetupOf([...(await call.catalog.mappingsOf([index])).values()]);
  return { index: requireRight(call, RIGHTS[operation], index, typed), setup };
}

/** The name is judged once more as it will be, since a template's aliases can bring it under a deny or a rule. */
async function toBeCreated(
  call: EngineCall,
  resource: Allowed,
  { operation, index: typed }: WriteAddress,
): Promise<Written> {
  // A delete with an external version creates its index too.
  if (operation === 'delete' && !heldAction(call.view, CREATE_NAME, resource))
    throw new NoSuchIndex(resource.name);
  requireRight(call, CREATE_NAME, resource, typed);
  const setup = await simulateIndex(call.engine, resource.name);
  const aliases = setup.aliases.map((name) => hypothetical(name, 'alias'));
  const created = resource.kind === 'alias' ? resource : { ...resource, aliases };
  requireRight(call, RIGHTS[operation], created, typed);
  const stream = created.kind === 'data_stream' ? created : undefined;
  return {
    index: { ...hypothetical(resource.name), name: resource.name, ...(stream ? { stream } : { aliases }) },
    setup,
  };
}

async function guardOf(
  call: EngineCall,
  operation: Operation,
  resource: Allowed,
  index: Allowed<IndexInfo>,
): Promise<WriteGuard> {
  const snapshot = await call.catalog.current([index.name]);
  const rulesOf = async (share: Share): Promise<Pick<WriteGuard, 'filter' | 'fields'>> => {
    const access = await accessByShares(call, snapshot, new Map([[index, share]]), false);
    return {
      filter: access.hidesDocuments ? filterWithWindow(access, undefined) : undefined,
      fields: share.fields && access.views.get(index.name),
    };
  };
  const [read, written] = [readShareOf(call, index), writeShareOf(call, index, RIGHTS[operation])];
  return {
    ...(await rulesOf(written)),
    readable: read && read.key !== written.key ? await rulesOf(read) : undefined,
    name: resource.kind !== 'index' && index.stream ? memberOf(resource, index.stream).name : index.name,
    routing: await routingOf(call, resource, index),
  };
}

/** The routing that an alias gives to writes. */
export async function routingOf(
  call: EngineCall,
  resource: Resource,
  index: Allowed<IndexInfo>,
): Promise<string | undefined> {
  if (resource.kind !== 'alias' || !resource.narrows || index.stream) return undefined;
  const aliases = await aliasesOf(call.engine, index.name);
  return asTexts(dig(aliases, resource.name, 'index_routing'), 'routing')[0];
}

const aliasesOf = cachedBriefly(async (index: AllowedName, engine) =>
  dig(await readSetup(engine, pathTo([index], '/_alias')), index, 'aliases'),
);

/** A pipeline runs after our checks, so it must be unable to undo them, or be approved with its targets. */
import { LRUCache } from 'lru-cache';
import { matching, readExpansion } from '../../catalog/expression.ts';
import { hypothetical, indicesOf, type Snapshot } from '../../catalog/model.ts';
import { dig } from '../../common/json.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { malformed, type Refusal, unsupported } from '../../common/refusal.ts';
import { MAX_NAMES_BYTES } from '../../engine/names.ts';
import type { Caller, EngineCall } from '../../pipeline/call.ts';
import type { View } from '../../policy/decision.ts';
import { isRestricted } from '../../policy/shares.ts';
import { systemPatternsUnder } from '../../rewrite/cluster/patterns.ts';
import { judgePipeline } from '../../rewrite/write/pipeline.ts';
import { cachedBriefly, readSetup } from './engine-setup.ts';
import { heldAction, RIGHTS, writeShareOf } from './rights.ts';
import type { IngestSetup } from './templates.ts';

interface WriteKind {
  /** The write can replace a document that exists. */
  readonly overwrites: boolean;
  /** The user's rules keep something from them in the index that it is sent to. */
  readonly isGuarded: boolean;
}

/** The ids of the first and the final pipeline of a write. */
export type Pipelines = readonly [first: string, final: string];
export const NONE = '_none';
export const NO_PIPELINES: Pipelines = [NONE, NONE];

const effectsOf = cachedBriefly(async (id, engine) => {
  // No pipeline can have an id that does not fit a path.
  if (/^\.{0,2}$/.test(id) || encodeURIComponent(id).length > MAX_NAMES_BYTES) return undefined;
  const definition = dig(await readSetup(engine, `/_ingest/pipeline/${encodeURIComponent(id)}`), id);
  return definition === undefined ? undefined : judgePipeline(definition);
});

export function needsApproval(id: string, danger: string): Refusal {
  return unsupported(
    `the pipeline [${id}]`,
    `${danger}, so an administrator must list it in [approved_pipelines]`,
  );
}

function pipelinesNamed(asked: string | undefined, setup: IngestSetup): Pipelines {
  return [asked ?? setup.defaultPipeline ?? NONE, setup.finalPipeline ?? NONE];
}

/** Whether a write could pass through an approved pipeline, the only kind that may set an id. Any may call one. */
export function mayBeApproved({ settings }: Caller, asked: string | undefined, setup: IngestSetup): boolean {
  return (
    Object.keys(settings.approved_pipelines).length > 0 &&
    pipelinesNamed(asked, setup).some((id) => id !== NONE)
  );
}

/** Judges each pipeline that a write would pass through. */
export async function requirePipelines(
  call: EngineCall,
  asked: string | undefined,
  setup: IngestSetup,
  write: WriteKind,
): Promise<Pipelines> {
  const named = pipelinesNamed(asked, setup);
  const ids = new Set(named.filter((id) => id !== NONE));
  const approved = call.settings.approved_pipelines;
  for (const id of ids) {
    if (Object.hasOwn(approved, id)) {
      await requireTargets(call, id, approved[id] ?? [], write);
      continue;
    }
    const effects = await effectsOf(call.engine, id);
    if (!effects && named.includes(id)) throw malformed(`pipeline with id [${id}] does not exist`);
    const danger = setup.storesQueries ? 'it could build a stored query' : effects?.danger;
    if (danger) throw needsApproval(id, danger);
    for (const called of effects?.calls ?? []) ids.add(called);
  }
  return named;
}

async function requireTargets(
  call: EngineCall,
  id: string,
  patterns: readonly string[],
  write: WriteKind,
): Promise<void> {
  const what = `the pipeline [${id}]`;
  if (write.overwrites && write.isGuarded)
    throw unsupported(
      what,
      'it could replace a document that you cannot see, so it is open only to writes that create',
    );
  if (patterns.length === 0) return;
  const snapshot = await call.catalog.current();
  const verdicts = verdictsIn(snapshot)(call.view);
  for (const pattern of patterns) {
    const key = `${write.overwrites} ${pattern}`;
    const isOpen = verdicts.get(key) ?? isWritable(call, snapshot, pattern, write.overwrites);
    verdicts.set(key, isOpen);
    if (!isOpen) throw unsupported(what, `it may write to [${pattern}], and you may not write all of that`);
  }
}

const verdictsIn = memoizeWeakly<Snapshot, (view: View) => LRUCache<string, boolean>>(() =>
  memoizeWeakly(() => new LRUCache({ max: 100 })),
);

/** The pattern's own text stands for the names that do not exist yet. */
function isWritable(call: Caller, snapshot: Snapshot, pattern: string, overwrites: boolean): boolean {
  const future =
    snapshot.names.get(pattern) ??
    hypothetical(pattern, snapshot.becomesStream(pattern) ? 'data_stream' : 'index');
  const present = pattern.includes('*') ? matching(pattern, snapshot, readExpansion('all')) : [];
  const system = systemPatternsUnder(pattern).map((each) => hypothetical(each));
  return [future, ...system, ...present].every((resource) => {
    if (!heldAction(call.view, overwrites ? RIGHTS.index : RIGHTS.create, resource)) return false;
    return (
      !overwrites ||
      !indicesOf(resource).some((index) => isRestricted(writeShareOf(call, index, RIGHTS.index)))
    );
  });
}

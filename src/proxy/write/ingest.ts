/**
 * In a bulk, the engines run an update's upsert through the pipelines before they know whether the document
 * exists. A pinned update can carry no upsert, so for a document that exists we have them simulate that step.
 */
import { asList, dig, isMap, type Json, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { type Refusal, unavailable } from '../../common/refusal.ts';
import type { EngineCall } from '../../pipeline/call.ts';
import { isDocAsUpsert, upsertOf } from '../../rewrite/write/update.ts';
import { pipelinesOf } from './check-content.ts';
import type { Guarded } from './guarded-item.ts';
import { dropped, engineRefusal, type ItemResult } from './item-result.ts';
import { NONE } from './pipelines.ts';

/** The write as the pipelines leave it, or its result if they drop or fail it. */
type Ingested = Guarded | ItemResult | Refusal;

export async function ingestUpserts(
  call: EngineCall,
  writes: readonly Guarded[],
): Promise<Map<Guarded, Ingested>> {
  const upserts = new Map<Guarded, Json>();
  for (const write of writes) {
    const upsert = write.update && upsertOf(write.update);
    if (upsert !== undefined) upserts.set(write, upsert);
  }
  const results = new Map<Guarded, Ingested>();
  for (const stage of [0, 1] as const) {
    const idOf = ({ update, destination }: Guarded): string =>
      update ? pipelinesOf(update, destination)[stage] : NONE;
    for (const [id, group] of Map.groupBy(upserts, ([write]) => idOf(write))) {
      const simulated = id === NONE ? [] : await simulate(call, id, group);
      for (const [at, result] of simulated.entries()) {
        const [write] = group[at] as [Guarded, Json];
        const source = dig(result, 'doc', '_source');
        results.set(write, source === undefined ? ended(write, result) : withDoc(write, source));
        if (source === undefined) upserts.delete(write);
        else upserts.set(write, source);
      }
    }
  }
  return results;
}

async function simulate(call: EngineCall, id: string, upserts: readonly [Guarded, Json][]): Promise<Json[]> {
  const docs = upserts.map(([{ action, guard }, _source]) => ({
    _index: guard.name,
    _id: action.id,
    _routing: guard.routing ?? action.routing,
    _source,
  }));
  const path = `/_ingest/pipeline/${encodeURIComponent(id)}/_simulate` as const;
  const { status, body } = await call.ask({ method: 'POST', path, body: stringify({ docs }) });
  const results = status === 200 ? asList(dig(parseReply(body), 'docs')) : [];
  if (results.length !== docs.length) throw unavailable(`the engine could not run the pipeline [${id}]`);
  return results;
}

function withDoc(write: Guarded, source: Json): Guarded {
  const { update } = write;
  return update && isDocAsUpsert(update) ? { ...write, update: new Map(update).set('doc', source) } : write;
}

function ended({ action, guard }: Guarded, result: Json): ItemResult | Refusal {
  if (!isMap(result)) return dropped(guard.name, action.id ?? '');
  const error = result.get('error');
  // A simulation tells no status.
  return engineRefusal(dig(error, 'type') === 'fail_processor_exception' ? 500 : 400, error);
}

/** Ingest pipelines as they call each other. */
import { glob } from '../../common/glob.ts';
import { dig, type Json, type JsonMap } from '../../common/json.ts';
import { judgePipeline } from '../write/pipeline.ts';
import { valuesOf } from './bodies.ts';

/** A name with a template in it could be any id that fits the rest. */
function callsOf(definition: Json | undefined, all: JsonMap): string[] {
  return valuesOf(definition, 'pipeline').flatMap((options) => {
    const name = dig(options, 'name');
    if (typeof name !== 'string') return [];
    return name.includes('{{') ? [...all.keys()].filter(glob(name.replace(/\{\{.*\}\}/s, '*'))) : [name];
  });
}

/** These pipelines and all that they call, directly or not, whether or not they exist. */
export function reachedFrom(ids: Iterable<string>, all: JsonMap): string[] {
  const reached = new Set(ids);
  for (const id of reached) for (const called of callsOf(all.get(id), all)) reached.add(called);
  return [...reached];
}

/** Why a pipeline, or one that it calls, could move a document or read another index. */
export function dangerOf(id: string, all: JsonMap): string | undefined {
  return reachedFrom([id], all)
    .map((each) => (all.has(each) ? judgePipeline(all.get(each)).danger : undefined))
    .find((danger) => danger !== undefined);
}

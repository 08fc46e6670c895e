/** The body of an `_update`, and what it may touch under field rules. */
import { asFlag, asMap, isMap, type Json, type JsonMap } from '../../common/json.ts';
import { wordSet } from '../../common/lists.ts';
import { invalid, malformed, unsupported } from '../../common/refusal.ts';
import type { FieldView } from '../field-view.ts';
import { type PathNode, rootOf } from '../reply/source.ts';
import { selector } from './copy.ts';

const KEYS = wordSet(
  'doc script upsert doc_as_upsert scripted_upsert detect_noop _source if_seq_no if_primary_term',
);

export function checkUpdate(body: JsonMap): JsonMap {
  for (const [key, value] of body) {
    if (!KEYS.has(key))
      throw malformed(`[UpdateRequest] unknown field [${key}]`, 'x_content_parse_exception');
    if (value === null)
      throw malformed(`[UpdateRequest] [${key}] must not be null`, 'x_content_parse_exception');
    if (key === 'doc' || key === 'upsert') asMap(value, key);
    if (key === 'scripted_upsert') asFlag(value, key);
  }
  if (body.has('doc') && body.has('script')) throw invalid("can't provide both script and doc");
  if (!body.has('doc') && !body.has('script')) throw invalid('script or doc is missing');
  if (!body.has('doc') && isDocAsUpsert(body))
    throw invalid('doc must be specified if doc_as_upsert is enabled');
  return body;
}

export function isDocAsUpsert(update: JsonMap): boolean {
  return asFlag(update.get('doc_as_upsert'), 'doc_as_upsert');
}

/** The document that an update creates where there is none. */
export function upsertOf(update: JsonMap): Json | undefined {
  return update.get(isDocAsUpsert(update) ? 'doc' : 'upsert');
}

/** An update indexes the stored source again, and so loses the fields that the mapping keeps out of it. */
export function requireWholeSource(view: FieldView): void {
  const { prunesSource, fields } = view.mapping;
  if (!prunesSource) return;
  const [isIncluded, isExcluded] = [selector(prunesSource.includes), selector(prunesSource.excludes)];
  const isLost = (path: string): boolean =>
    isExcluded(path) || (prunesSource.includes.length > 0 && !isIncluded(path));
  const leaves = fields
    .values()
    .filter(
      ({ path, parent, target, isRuntime }) => !parent && !target && !isRuntime && !view.hasObjectAt(path),
    );
  if (leaves.some(({ path }) => isLost(path) && view.rules.verdict(path) !== 'clear'))
    throw unsupported(
      'an update in this index',
      'it would erase a field that you cannot see, since the source leaves it out',
    );
}

/**
 * The first path at which merging `changes` into `stored` would set or erase something that is not clear. The
 * engines merge an object into an object, and replace anything else whole.
 */
export function firstRestrictedChange(view: FieldView, changes: JsonMap, stored?: Json): string | undefined {
  const visit = (
    members: JsonMap,
    old: Json | undefined,
    parent: PathNode,
    prefix: string,
  ): string | undefined => {
    for (const [key, value] of members) {
      const [node, path] = [parent.child(key), prefix + key];
      const before = isMap(old) ? old.get(key) : undefined;
      if (node.isUniform) {
        if (node.verdict !== 'clear') return path;
      } else if (isMap(value) && value.size > 0) {
        if (before !== undefined && !isMap(before) && !isClear(before, node)) return path;
        const below = visit(value, before, node, `${path}.`);
        if (below !== undefined) return below;
      } else {
        // The mapping is checked before the stored value, so that a refusal seldom reveals what this document
        // holds.
        if ((view.resolve(path) && !view.hasUniformSource(path)) || !isClear(value, node)) return path;
        if (before !== undefined && !isClear(before, node)) return path;
      }
    }
    return undefined;
  };
  return visit(changes, stored, rootOf(view), '');
}

function isClear(value: Json, node: PathNode): boolean {
  if (node.isUniform) return node.verdict === 'clear';
  if (isMap(value) && value.size > 0)
    return value.entries().every(([key, item]) => isClear(item, node.child(key)));
  if (Array.isArray(value) && value.length > 0) return value.every((item) => isClear(item, node));
  return node.verdict === 'clear';
}

/** An alias's filter spells out values, so under field rules it is shown only if all that it tests is clear. */
import { asList, dig, isMap, type Json, type JsonMap } from '../../common/json.ts';
import { valuesOf } from '../cluster/bodies.ts';
import type { FieldView } from '../field-view.ts';
import type { KnownNames } from './known-names.ts';
import { entriesOf, keepMembers } from './members.ts';

const BY_FIELD =
  /^(terms?|range|prefix|wildcard|regexp|fuzzy|match|match_phrase(_prefix)?|geo_bounding_box)$/;
const CLAUSES = /^(must|must_not|should|filter|query)$/;
const OPTIONS = /^(boost|_name)$/;

/**
 * Drops a filter that may not be shown from an alias or an entry of `_search_shards`. The routing goes too, since
 * it often repeats a value of the filter.
 */
export function cutFilter(alias: Json, view: FieldView | undefined, { mayName }: KnownNames): JsonMap {
  const filter = dig(alias, 'filter');
  const isShown =
    filter === undefined ||
    ((!view?.restricts || testsClearFields(filter, view)) && lookedUp(filter).every(mayName));
  return keepMembers(alias, (key) => isShown || !/^filter$|routing$/.test(key));
}

/** The indices from which a filter fetches documents. */
function lookedUp(filter: Json): string[] {
  return valuesOf(filter, 'index', '_index')
    .flat()
    .filter((name) => typeof name === 'string');
}

function testsClearFields(query: Json, view: FieldView): boolean {
  const isClear = (name: Json | undefined): boolean => {
    if (typeof name !== 'string' || name.includes('*')) return false;
    const visibility = view.visibility(name);
    return (visibility === 'absent' ? view.rules.verdict(name) : visibility) === 'clear';
  };
  const passes = ([type, body]: [string, Json]): boolean => {
    const members = entriesOf(body);
    if (/^(match_all|match_none|ids)$/.test(type)) return true;
    if (type === 'exists') return isClear(dig(body, 'field'));
    if (BY_FIELD.test(type))
      return members.every(
        ([key, value]) => isClear(key) || (type === 'terms' && OPTIONS.test(key) && !Array.isArray(value)),
      );
    if (!/^(bool|constant_score|nested)$/.test(type)) return false;
    if (type === 'nested' && !isClear(dig(body, 'path'))) return false;
    return members.every(
      ([key, value]) => !CLAUSES.test(key) || asList(value).every((clause) => testsClearFields(clause, view)),
    );
  };
  return isMap(query) && entriesOf(query).every(passes);
}

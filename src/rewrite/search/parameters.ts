/** URL parameters that replace or extend the body after it is read. They are folded into it, and checked there. */
import { asFlag, asList, type Json, type JsonMap } from '../../common/json.ts';
import { commaList, words } from '../../common/lists.ts';
import { malformed } from '../../common/refusal.ts';

export const QUERY_PARAMETERS = ['q', 'df', 'analyzer', 'default_operator', 'lenient', 'analyze_wildcard'];
export const SOURCE_PARAMETERS = ['_source', '_source_includes', '_source_excludes'];
const SUGGEST_PARAMETERS = ['suggest_field', 'suggest_text', 'suggest_size', 'suggest_mode'];
const FLAGS = ['explain', 'version', 'seq_no_primary_term', 'track_scores'];
const SCALARS = words('from size timeout terminate_after min_score search_pipeline verbose_pipeline');

export const FOLDED_PARAMETERS = [
  ...QUERY_PARAMETERS,
  ...SOURCE_PARAMETERS,
  ...SUGGEST_PARAMETERS,
  ...FLAGS,
  ...SCALARS,
  ...['sort', 'docvalue_fields', 'stored_fields', 'stats', 'track_total_hits'],
];

type Parameters = Map<string, string>;

function mapOf(members: Record<string, Json | undefined>): JsonMap {
  return new Map(Object.entries(members).filter((entry): entry is [string, Json] => entry[1] !== undefined));
}

function takeAll(parameters: Parameters, names: readonly string[]): (string | undefined)[] {
  const values = names.map((name) => parameters.get(name));
  for (const name of names) parameters.delete(name);
  return values;
}

/** `q` replaces the body's query. */
export function foldQuery(parameters: Parameters, body: JsonMap): JsonMap {
  const [query, default_field, analyzer, default_operator, lenient, wildcard] = takeAll(
    parameters,
    QUERY_PARAMETERS,
  );
  if (query === undefined) return body;
  const flag = (text: string | undefined, name: string): boolean | undefined =>
    text === undefined ? text : asFlag(text, name);
  const options = {
    query,
    default_field,
    analyzer,
    default_operator,
    lenient: flag(lenient, 'lenient'),
    analyze_wildcard: flag(wildcard, 'analyze_wildcard'),
  };
  return body.set('query', mapOf({ query_string: mapOf(options) }));
}

/** The value for a `_source` key. Undefined when the URL says nothing of it. */
export function takeSource(parameters: Parameters): Json | undefined {
  const [source, includes, excludes] = takeAll(parameters, SOURCE_PARAMETERS);
  if (source === 'false') return false;
  const included = includes ?? (source === 'true' ? undefined : source);
  if (included === undefined && excludes === undefined) return source === undefined ? undefined : true;
  return mapOf({ includes: commaList(included), excludes: commaList(excludes) });
}

export function foldSearch(parameters: Parameters, body: JsonMap): JsonMap {
  if (parameters.size === 0) return body;
  const fold = (name: string, read: (text: string) => Json): void => {
    const [text] = takeAll(parameters, [name]);
    if (text !== undefined) body.set(name, read(text));
  };
  foldQuery(parameters, body);
  const source = takeSource(parameters);
  if (source !== undefined) body.set('_source', source);
  // Unlike `pretty`, these are off when they have no value.
  for (const name of FLAGS) fold(name, (text) => text !== '' && asFlag(text, name));
  for (const name of SCALARS) fold(name, (text) => text);
  fold('track_total_hits', (text) =>
    /^-?\d+$/.test(text) ? Number(text) : asFlag(text, 'track_total_hits'),
  );
  fold('stats', commaList);
  fold('stored_fields', commaList);
  fold('docvalue_fields', (text) => [...asList(body.get('docvalue_fields')), ...commaList(text)]);
  fold('sort', (text) => [...asList(body.get('sort')), ...commaList(text).map(sortOf)]);
  const [field, text, size, suggest_mode] = takeAll(parameters, SUGGEST_PARAMETERS);
  if (field !== undefined) {
    body.set('suggest', new Map([[field, mapOf({ text, term: mapOf({ field, size, suggest_mode }) })]]));
  }
  return body;
}

function sortOf(text: string): Json {
  const colon = text.lastIndexOf(':');
  if (colon < 0) return text;
  const order = text.slice(colon + 1);
  if (order !== 'asc' && order !== 'desc') throw malformed(`[${order}] is not a sort order`);
  return new Map([[text.slice(0, colon), order]]);
}

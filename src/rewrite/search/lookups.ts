/** Queries that have the engine fetch a document. It would fetch any, so we fetch it as the user instead. */
import type { Json, JsonMap, JsonOut } from '../../common/json.ts';
import { asFlag, asList, asMap, asText, asTexts, isMap, valuesAt } from '../../common/json.ts';
import { malformed, unsupported } from '../../common/refusal.ts';
import type { Context } from './context.ts';
import { withoutHiddenFields } from './documents.ts';
import { field, keep, type Members, object, oneOrMany, plain, refuse, type Rule } from './shape.ts';
import { expandFields, searchedBy } from './text-queries.ts';

function fetch(reference: JsonMap, context: Context, defaultIndex?: string): Json | undefined {
  const index = asText(reference.get('index') ?? defaultIndex, 'index');
  const [routing] = asTexts(reference.get('routing'), 'routing');
  return context.services.document(index, asText(reference.get('id'), 'id'), routing);
}

const reference = object('lookup', {
  ...plain('index id path routing'),
  store: refuse('a lookup in stored fields', 'leave out [store] to look in the source'),
  query: refuse('a terms lookup by query', 'look up one document by its id, or list the terms'),
});

function lookUp(value: Json, context: Context, defaults: { index?: string; path?: string } = {}): Json[] {
  reference(value, context);
  const given = asMap(value, 'lookup');
  return valuesAt(fetch(given, context, defaults.index), asText(given.get('path') ?? defaults.path, 'path'));
}

export const termsOrLookup: Rule = (value, context) => {
  if (!isMap(value)) return value;
  return (lookUp(value, context) as unknown[])
    .flat(Infinity)
    .filter((term) => term !== null && !isMap(term)) as Json[];
};

const shapeOptions = object('shape', {
  ...plain('shape relation strategy'),
  indexed_shape: (value, context) =>
    lookUp(value, context, { index: 'shapes', path: 'shape' })[0] ?? notFound('Shape', value),
});

export const shapeOrLookup: Rule = (value, context) => {
  const members = shapeOptions(value, context);
  const found = members.get('indexed_shape');
  members.delete('indexed_shape');
  return found === undefined ? members : members.set('shape', found);
};

function notFound(what: string, value: Json): never {
  throw malformed(`${what} with ID [${asText(asMap(value, 'lookup').get('id'), 'id')}] not found`);
}

const vectorBuilder = object('query_vector_builder', { text_embedding: keep, lookup: keep });

/** Replaces a `query_vector_builder` that looks a vector up with the vector. */
export function inlineVector(members: Members, context: Context): Members {
  const builder = members.get('query_vector_builder') as Json | undefined;
  const lookup = builder ? (vectorBuilder(builder, context).get('lookup') as Json | undefined) : undefined;
  if (lookup === undefined) return members;
  members.delete('query_vector_builder');
  return members.set('query_vector', lookUp(lookup, context)[0] ?? notFound('Vector', lookup));
}

const percolateOptions = object('percolate', {
  ...plain('name index id routing preference boost _name'),
  document: withoutHiddenFields,
  documents: oneOrMany(withoutHiddenFields),
  field,
});

export const percolate: Rule = (value, context) => {
  const members = percolateOptions(value, context);
  if (!members.has('index') && !members.has('id')) return members;
  const document = fetch(asMap(value, 'percolate'), context) ?? notFound('Document', value);
  for (const key of ['index', 'id', 'routing', 'preference']) members.delete(key);
  return members.set('document', withoutHiddenFields(document, context));
};

const likeItem = object('like', plain('_index _id doc fields per_field_analyzer routing'));
const likeOptions = object(
  'more_like_this',
  plain(`fields like unlike max_query_terms min_term_freq min_doc_freq max_doc_freq min_word_length max_word_length
    stop_words analyzer minimum_should_match boost_terms include fail_on_unsupported_field boost _name`),
);

/** Gives the whole query: the documents that were named are left out of the hits, as the engine would do. */
export const moreLikeThis: Rule = (value, context) => {
  const members = likeOptions(value, context);
  const searched = context.spellsOutFields ? searchedBy(members, context) : undefined;
  // The engine skips unsupported default fields, and must still do so once we list them explicitly.
  if (searched && !members.has('fields')) members.set('fail_on_unsupported_field', false);
  if (searched) members.set('fields', expandFields(searched, context, /^(text|keyword)$/));
  const named: string[] = [];
  const inline = (item: Json, isLiked: boolean): JsonOut[] => {
    if (!isMap(item)) return [item];
    const parts = likeItem(item, context);
    const [index = onlyIndexOf(context)] = asTexts(item.get('_index'), '_index');
    let doc = item.get('doc');
    if (doc === undefined) {
      const id = asText(item.get('_id'), '_id');
      doc = context.services.document(index, id, asTexts(item.get('routing'), 'routing')[0]) ?? new Map();
      if (isLiked) named.push(id);
      parts.delete('_id');
      parts.set('fields', item.get('fields') ?? searched ?? members.get('fields'));
    } else if (context.services.indices(index).length === 0) return [];
    // The document's terms are searched in every field that it feeds, whatever the query's own `fields` say.
    const listed = asTexts(parts.get('fields') as Json, 'fields');
    if (searched) parts.set('fields', expandFields(listed.length > 0 ? listed : ['*'], context));
    return [parts.set('doc', withoutHiddenFields(doc, context))];
  };
  for (const key of ['like', 'unlike'].filter((name) => members.has(name))) {
    const items = asList(members.get(key) as Json).flatMap((item) => inline(item, key === 'like'));
    members.set(key, items);
  }
  const query = { more_like_this: members };
  if (named.length === 0 || asFlag(members.get('include') as Json, 'include')) return query;
  return { bool: { must: query, must_not: { ids: { values: named } } } };
};

function onlyIndexOf({ access }: Context): string {
  const [index, other] = access.views.keys();
  if (index !== undefined && other === undefined) return index;
  throw unsupported(
    'a [more_like_this] document without [_index] in a search of several indices',
    'give its [_index]',
  );
}

/** How hits are ordered, and what is fetched with them: at the top, in inner hits and in `top_hits`. */
import { asFlag, asList, asMap, asText, asTexts, isMap, type Json, type JsonOut } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import { formFor } from '../source-form.ts';
import { isStandIn, standIn } from '../stand-in.ts';
import type { Context } from './context.ts';
import { fetchName } from './fetched-names.ts';
import { fieldList, requireSpelling } from './field-lists.ts';
import { query } from './query.ts';
import { scriptOnHits } from './script.ts';
import type { Members, Rule } from './shape.ts';
import { byField, field, keep, labelled, nestedPath, object, oneOrMany, plain, refuse } from './shape.ts';

const nestedFilter: Rule = (value, context) => query(value, context.with({ isNested: true }));
const nestedSort: Rule = object('nested', {
  max_children: keep,
  path: nestedPath,
  filter: nestedFilter,
  nested: (value, context) => nestedSort(value, context),
});
const SORT_NESTING = { nested: nestedSort, nested_path: nestedPath, nested_filter: nestedFilter };
const fieldSort = object('sort', {
  ...plain('order missing mode unmapped_type numeric_type format'),
  ...SORT_NESTING,
});
const scriptSort = object('_script', { ...plain('order type mode'), ...SORT_NESTING, script: scriptOnHits });
const geoPoints = byField(
  '_geo_distance',
  keep,
  'order unit distance_type mode validation_method ignore_unmapped',
);

function geoSort(value: Json, context: Context): JsonOut {
  const [nesting, rest] = [new Map<string, Json>(), new Map<string, Json>()];
  for (const [key, member] of asMap(value, '_geo_distance'))
    (Object.hasOwn(SORT_NESTING, key) ? nesting : rest).set(key, member);
  return new Map([...geoPoints(rest, context), ...fieldSort(nesting, context)]);
}

export const sort = oneOrMany((value, context) => {
  if (!isMap(value)) return field(value, context);
  return new Map(
    [...value].map(([key, how]): [string, JsonOut] => {
      if (key === '_script') return [key, scriptSort(how, context)];
      if (key === '_geo_distance' || key === '_geoDistance') return [key, geoSort(how, context)];
      return [context.name(key), isMap(how) ? fieldSort(how, context) : how];
    }),
  );
});

export function storedFields(value: Json, context: Context): string[] {
  const isSpecial = (name: string): boolean => name.includes('*') || name === '_none_' || name === '_source';
  return asTexts(value, 'stored_fields').map((name) =>
    isSpecial(name) ? name : fetchName(name, 'stored_fields', context),
  );
}

const scriptField = object('script_fields', { script: scriptOnHits, ignore_failure: keep });

/** Under its own name, a script field could be merged with a hidden field of that name in the reply. */
const scriptFields: Rule = (value, context) =>
  new Map(
    [...asMap(value, 'script_fields')].map(([name, definition]) => [
      context.hidesFields ? standIn(name) : name,
      scriptField(definition, context),
    ]),
  );

const HIGHLIGHT_OPTIONS = {
  ...plain(`type pre_tags post_tags tags_schema encoder order fragmenter fragment_size fragment_offset no_match_size
    number_of_fragments boundary_chars boundary_max_scan boundary_scanner boundary_scanner_locale force_source
    highlight_filter phrase_limit require_field_match max_analyzed_offset max_analyzer_offset options`),
  highlight_query: query,
};

const highlightedField = object('highlight field', {
  ...HIGHLIGHT_OPTIONS,
  matched_fields: (value, context) => asTexts(value, 'matched_fields').map((name) => context.name(name)),
});

function highlightedFields(value: Json, context: Context): JsonOut {
  const fields: Members = new Map();
  for (const [pattern, options] of asList(value).flatMap((item) => [...asMap(item, 'highlight')])) {
    const isPattern = pattern.includes('*');
    if (!isPattern) context.requireUniformLeafSource(pattern, 'a highlight');
    const names =
      context.hidesFields && isPattern
        ? context.expand(pattern, 'values', ({ path }, view) => view.resolve(path)?.row.highlights === true)
        : [pattern];
    for (const name of names.map((each) => fetchName(each, 'highlight', context)))
      if (!isStandIn(name) || context.state.defined.has(pattern))
        fields.set(name, highlightedField(options, context));
  }
  return Array.isArray(value) ? [...fields].map((entry) => new Map([entry])) : fields;
}

const highlight = object('highlight', { ...HIGHLIGHT_OPTIONS, fields: highlightedFields });

/** Explanations and profiles show the filter, hidden fields' stand-ins, and counts over all documents. */
export function refusedIfRestricted(what: string): Rule {
  return (value, { access }) => {
    if (!asFlag(value, what) || (!access.hidesDocuments && !access.hidesFields)) return value;
    throw unsupported(
      `[${what}]`,
      'it would show the rules and statistics of documents that you cannot see, so leave it out',
    );
  };
}

export const collapse: Rule = object('collapse', {
  field,
  max_concurrent_group_searches: keep,
  inner_hits: oneOrMany(innerHits),
});

const source: Rule = (value, { state }) => {
  if (state.sourceForm !== 'pruned' && formFor(value) !== 'stored') state.sourceForm = formFor(value);
  return value;
};

export const FETCH_RULES: Readonly<Record<string, Rule>> = {
  ...plain('from size version seq_no_primary_term track_scores'),
  _source: source,
  explain: refusedIfRestricted('explain'),
  sort,
  highlight,
  collapse,
  fields: fieldList('fields'),
  docvalue_fields: fieldList('docvalue_fields'),
  stored_fields: (value, context) =>
    typeof value === 'string' ? storedFields(value, context)[0] : storedFields(value, context),
  script_fields: scriptFields,
};

const innerHitsOptions = object('inner_hits', { ...FETCH_RULES, ...plain('name ignore_unmapped') });

export function innerHits(value: Json, context: Context): JsonOut {
  const members = innerHitsOptions(value, context);
  requireSpelling(asMap(value, 'inner_hits'), context);
  return members;
}

const suggestedFrom: Rule = (value, context) => {
  context.requireAllDocuments(
    'a suggester',
    'it reads the terms of every document, so use a prefix query or a terms aggregation',
  );
  const name = asText(value, 'field');
  context.requireOwnTerms(name, 'a suggester');
  return field(value, context);
};
const TERM_OPTIONS = `size analyzer shard_size suggest_mode sort accuracy max_edits max_inspections max_term_freq
  min_doc_freq min_word_length prefix_length string_distance lowercase_terms`;

const suggestion = object('suggest', {
  ...plain('text prefix regex'),
  term: object('term', { ...plain(TERM_OPTIONS), field: suggestedFrom }),
  completion: object('completion', {
    ...plain('size analyzer shard_size skip_duplicates fuzzy regex contexts'),
    field: suggestedFrom,
  }),
  phrase: object('phrase', {
    ...plain(`size analyzer shard_size gram_size real_word_error_likelihood confidence max_errors separator highlight
      smoothing force_unigrams token_limit`),
    field: suggestedFrom,
    direct_generator: oneOrMany(
      object('direct_generator', {
        ...plain(`${TERM_OPTIONS} pre_filter post_filter`),
        field: suggestedFrom,
      }),
    ),
    collate: refuse(
      '[collate]',
      'its template is rendered after our checks, so check the suggestions with a search',
    ),
  }),
});

export const suggest = labelled((value, context) => (isMap(value) ? suggestion(value, context) : value));

/** The bodies of SQL, PPL, EQL and ES|QL requests. `printStatement` has already removed the statement's comments. */
import { asFlag, asList, asText, type Json, type JsonMap } from '../../common/json.ts';
import { wordSet } from '../../common/lists.ts';
import { unsupported } from '../../common/refusal.ts';
import type { Context } from '../search/context.ts';
import { query, restrict } from '../search/query.ts';
import { defineFields } from '../search/runtime.ts';
import { type Members, object, plain, refuse, type Rule } from '../search/shape.ts';

export type Language = 'sql' | 'eql' | 'esql' | 'opensearch';

const ASYNC = 'wait_for_completion_timeout keep_alive keep_on_completion';
const SQL_PAGE = 'mode client_id version columnar request_timeout page_timeout time_zone';

function refuseUnless(
  what: string,
  instead: string,
  isHarmless: (value: Json, context: Context) => boolean,
): Rule {
  return (value, context) => {
    if (isHarmless(value, context)) return value;
    throw unsupported(what, instead);
  };
}

const BODIES = {
  sql: object('sql', {
    ...plain(`query params fetch_size field_multi_value_leniency index_include_frozen ${SQL_PAGE} ${ASYNC}`),
    ...plain('allow_partial_search_results binary_format'),
    catalog: refuse('[catalog]', "connect to that cluster's own Searchwarden"),
    filter: query,
  }),
  eql: object('eql', {
    ...plain(`query fields size fetch_size case_sensitive result_position max_samples_per_key ${ASYNC}`),
    ...plain('event_category_field tiebreaker_field timestamp_field'),
    ...plain('allow_partial_search_results allow_partial_sequence_results'),
    filter: query,
  }),
  esql: object('esql', {
    ...plain(
      `query params columnar locale time_zone include_ccs_metadata include_execution_metadata ${ASYNC}`,
    ),
    profile: refuseUnless(
      '[profile]',
      'it would show your filter, so leave it out',
      (value, { access }) => !access.hidesDocuments || !asFlag(value, 'profile'),
    ),
    filter: query,
  }),
  opensearch: object('statement', {
    ...plain('query fetch_size format profile'),
    // OpenSearch pastes parameters into the text, where they could name an index.
    parameters: refuseUnless(
      '[parameters]',
      'write the values into the statement',
      (value) => asList(value).length === 0,
    ),
    filter: query,
  }),
};

/** What may go with a cursor. */
export const CURSOR_KEYS = wordSet(`cursor binary_format fetch_size ${SQL_PAGE} ${ASYNC}`);

/**
 * Refuses unless the rules hold for certain. `takesFilter` is false where no document filter is sent: for
 * `translate`, which runs nothing, and for OpenSearch's statements, which are refused under one.
 */
export function rewriteStatement(
  language: Language,
  body: JsonMap,
  context: Context,
  takesFilter: boolean,
): Members {
  const { hidesFields, hidesDocuments, window } = context.access;
  if (hidesFields) throw unsupported('a statement on indices with hidden or masked fields', 'use `_search`');
  if (window || (hidesDocuments && language === 'opensearch'))
    throw unsupported('a statement on indices with hidden documents', 'use `_search`');
  const text = asText(body.get('query'), 'query');
  if (hidesDocuments && context.services.settings.constant_score && /\b_?score\b/i.test(text))
    throw unsupported('a score in a statement', 'it would count hidden documents, so use `_search`');
  // ES|QL evaluates after the filter. The other two compile to scripts, which may run before it.
  if (language !== 'esql' && takesFilter && computesToMatch(text))
    context.requireMatchingScripts('a statement with a condition and a function or arithmetic');

  const rest = new Map(body);
  const runtime = language === 'sql' || language === 'eql' ? body.get('runtime_mappings') : undefined;
  const defined = runtime === undefined ? undefined : defineFields(runtime, context);
  if (defined !== undefined) rest.delete('runtime_mappings');
  if ([...context.state.defined.values()].some(({ scripted }) => scripted))
    context.requireMatchingScripts('a scripted runtime field in a statement');
  const members = BODIES[language](rest, context).set('runtime_mappings', defined);
  return takesFilter ? members.set('filter', restrict(members.get('filter') ?? undefined, context)) : members;
}

const QUOTED = /'[^']*'|"[^"]*"|`[^`]*`/g;
const HARMLESS =
  /\b(select|count\s*\()\s*\*|\b(count|sum|avg|min|max|in|and|or|not|where|from|like|regex)~?\s*\(/gi;

/**
 * Whether the statement has a condition, and a function or arithmetic that could compile to a script. Errs towards
 * true, as for a backslash or a triple quote, with which `QUOTED` could misread where a string ends.
 */
function computesToMatch(text: string): boolean {
  if (!/where/i.test(text)) return false;
  const bare = text.replace(QUOTED, ' ').replace(HARMLESS, ',');
  return /\\|"""/.test(text) || /[-+*/%{]|::|[\w~]\s*\(|\bcase\b/i.test(bare);
}

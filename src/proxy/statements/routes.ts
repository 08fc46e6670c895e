import { SEARCH } from '../../common/actions.ts';
import { INDEX_OPTIONS } from '../../pipeline/names/target.ts';
import { type RouteGroup, rows } from '../../pipeline/route.ts';
import { ASYNC } from '../parameters.ts';
import { closeCursor, followUp } from './results.ts';
import { eql, statement } from './statements.ts';

const READ = 'indices:data/read/';
const OUTPUT = 'delimiter header drop_null_columns';
/** A cursor moves on with each call, so none of these may be repeated. */
const STATEMENT = { changes: 'documents', ownFormat: true } as const;
const FILTERED = {
  ...STATEMENT,
  engine: 'elasticsearch',
  summary: 'Their documents; refused under a field rule',
} as const;
const UNRESTRICTED_ONLY = {
  ...STATEMENT,
  engine: 'opensearch',
  summary: 'Only on indices that they see whole',
} as const;
const FOLLOW_UP = {
  summary: 'Their own, while their permissions are unchanged',
  parameters: [ASYNC, OUTPUT],
  handle: followUp,
};

const builtIn = rows(FILTERED, {
  'GET POST /_sql': {
    cluster: [`${READ}sql`],
    action: SEARCH,
    parameters: [OUTPUT],
    handle: statement('sql'),
  },
  'GET POST /_sql/translate': {
    summary: 'The search, without their filter; refused under a field rule',
    cluster: [`${READ}sql/translate`],
    action: SEARCH,
    handle: statement('sql'),
  },
  'POST /_sql/close': { summary: 'Their own', cluster: [`${READ}sql/close_cursor`], handle: closeCursor },
  'GET /_sql/async/{id} /_sql/async/status/{id}': { ...FOLLOW_UP, cluster: [`${READ}sql/async/get`] },
  'DELETE /_sql/async/delete/{id}': { ...FOLLOW_UP, cluster: [`${READ}async_search/delete`] },
  'POST /_query /_query/async': {
    action: `${READ}esql`,
    parameters: [OUTPUT, 'allow_partial_results'],
    handle: statement('esql'),
  },
  'GET POST /{index}/_eql/search': {
    action: `${READ}eql`,
    parameters: [...INDEX_OPTIONS, ASYNC, 'allow_partial_search_results allow_partial_sequence_results'],
    handle: eql,
  },
  'GET DELETE /_query/async/{id} /_eql/search/{id}': FOLLOW_UP,
  'GET /_eql/search/status/{id}': FOLLOW_UP,
  'POST /_query/async/{id}/stop': FOLLOW_UP,
});

const ofPlugin = rows(UNRESTRICTED_ONLY, {
  'POST /_plugins/_sql /_opendistro/_sql /_plugins/_sql/_explain /_opendistro/_sql/_explain': {
    action: SEARCH,
    parameters: ['sanitize flat'],
    handle: statement('sql'),
  },
  'POST /_plugins/_sql/close /_opendistro/_sql/close': { summary: 'Their own', handle: closeCursor },
  'POST /_plugins/_ppl /_opendistro/_ppl /_plugins/_ppl/_explain /_opendistro/_ppl/_explain': {
    cluster: ['cluster:admin/opensearch/ppl'],
    action: SEARCH,
    parameters: ['sanitize flat'],
    handle: statement('ppl'),
  },
});

export const statementGroup: RouteGroup = {
  title: 'SQL, PPL, EQL and ES|QL',
  routes: [...builtIn, ...ofPlugin],
};

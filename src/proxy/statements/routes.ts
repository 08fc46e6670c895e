import type { Route } from '../../pipeline/route.ts';
import { SEARCH } from '../../pipeline/sight.ts';
import { INDEX_OPTIONS } from '../../pipeline/target.ts';
import { closeCursor, followUp } from './results.ts';
import { eql, statement } from './statements.ts';

const READ = 'indices:data/read/';
const ASYNC = ['wait_for_completion_timeout', 'keep_alive', 'keep_on_completion'];
const OUTPUT = ['delimiter', 'header', 'drop_null_columns'];
const FILTERED = 'Their documents; refused under a field rule';
const OWN = 'Their own, while their permissions are unchanged';

/** A cursor moves on with each call, so none of these may be repeated. */
const row = (engine: Route['engine'], route: Omit<Route, 'methods'> & Partial<Route>): Route => ({
  engine,
  methods: ['POST'],
  changes: 'documents',
  ownFormat: true,
  ...route,
});

const later = (methods: string[], paths: string[], cluster: string[] = []): Route =>
  row('elasticsearch', {
    methods,
    paths,
    cluster,
    summary: OWN,
    parameters: [...ASYNC, ...OUTPUT],
    handle: followUp,
  });

const plugin = (...paths: string[]): string[] =>
  paths.flatMap((path) => [`/_plugins${path}`, `/_opendistro${path}`]);
const unruled = {
  summary: 'Only on indices that they see whole',
  action: SEARCH,
  parameters: ['sanitize', 'flat'],
};

export const statementRoutes = [
  row('elasticsearch', {
    methods: ['GET', 'POST'],
    paths: ['/_sql'],
    summary: FILTERED,
    cluster: [`${READ}sql`],
    action: SEARCH,
    parameters: OUTPUT,
    handle: statement('sql'),
  }),
  row('elasticsearch', {
    methods: ['GET', 'POST'],
    paths: ['/_sql/translate'],
    summary: 'The search, without their filter; refused under a field rule',
    cluster: [`${READ}sql/translate`],
    action: SEARCH,
    handle: statement('sql'),
  }),
  row('elasticsearch', {
    paths: ['/_sql/close'],
    summary: 'Their own',
    cluster: [`${READ}sql/close_cursor`],
    handle: closeCursor,
  }),
  later(['GET'], ['/_sql/async/{id}', '/_sql/async/status/{id}'], [`${READ}sql/async/get`]),
  later(['DELETE'], ['/_sql/async/delete/{id}'], [`${READ}async_search/delete`]),
  row('elasticsearch', {
    paths: ['/_query', '/_query/async'],
    summary: FILTERED,
    action: `${READ}esql`,
    parameters: [...OUTPUT, 'allow_partial_results'],
    handle: statement('esql'),
  }),
  row('elasticsearch', {
    methods: ['GET', 'POST'],
    paths: ['/{index}/_eql/search'],
    summary: FILTERED,
    action: `${READ}eql`,
    parameters: [
      ...INDEX_OPTIONS,
      ...ASYNC,
      'allow_partial_search_results',
      'allow_partial_sequence_results',
    ],
    handle: eql,
  }),
  later(['GET', 'DELETE'], ['/_query/async/{id}', '/_eql/search/{id}']),
  later(['GET'], ['/_eql/search/status/{id}']),
  later(['POST'], ['/_query/async/{id}/stop']),
  row('opensearch', { ...unruled, paths: plugin('/_sql', '/_sql/_explain'), handle: statement('sql') }),
  row('opensearch', { paths: plugin('/_sql/close'), summary: 'Their own', handle: closeCursor }),
  row('opensearch', {
    ...unruled,
    paths: plugin('/_ppl', '/_ppl/_explain'),
    cluster: ['cluster:admin/opensearch/ppl'],
    handle: statement('ppl'),
  }),
];

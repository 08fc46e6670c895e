import { SOURCE_PARAMETERS } from '../../rewrite/search/parameters.ts';
import type { Feature } from '../feature.ts';
import type { Route } from '../route.ts';
import { bulk } from './bulk.ts';
import { BULK, BULK_ITEM, DELETE, INDEX, UPDATE } from './rights.ts';
import { ACTION_PARAMETERS, writeOne } from './single.ts';

const WAITING = ['refresh', 'timeout', 'wait_for_active_shards'];
const ONE = [...WAITING, ...ACTION_PARAMETERS, 'include_source_on_error'];

const write = (row: Omit<Route, 'methods'> & Partial<Route>): Route => ({
  methods: ['POST', 'PUT'],
  cluster: [BULK],
  changes: 'documents',
  ...row,
});

const documents = [
  write({
    paths: ['/_bulk', '/{index}/_bulk'],
    summary: 'Each item as a single write; a refused item fails alone',
    action: BULK_ITEM,
    parameters: [
      ...WAITING,
      ...SOURCE_PARAMETERS,
      ...['index', 'routing', 'pipeline', 'require_alias', 'require_data_stream'],
      ...['list_executed_pipelines', 'include_source_on_error'],
    ],
    ownFormat: true,
    handle: bulk,
  }),
  write({
    paths: ['/{index}/_doc/{_id}'],
    summary: 'Never replaces a hidden document or field',
    action: INDEX,
    parameters: [...ONE, 'op_type'],
    handle: (call) => writeOne(call, 'index'),
  }),
  write({
    methods: ['POST'],
    paths: ['/{index}/_doc'],
    summary: 'Adds a document',
    action: INDEX,
    parameters: [...ONE, 'op_type'],
    handle: (call) => writeOne(call, 'index'),
  }),
  write({
    paths: ['/{index}/_create/{_id}'],
    summary: 'Adds a document',
    action: INDEX,
    parameters: [...ONE, 'op_type'],
    handle: (call) => writeOne(call, 'create'),
  }),
  write({
    methods: ['POST'],
    paths: ['/{index}/_update/{_id}'],
    summary: 'Their documents and fields; a hidden document is missing',
    action: UPDATE,
    parameters: [...ONE, ...SOURCE_PARAMETERS],
    handle: (call) => writeOne(call, 'update'),
  }),
  write({
    methods: ['DELETE'],
    paths: ['/{index}/_doc/{_id}'],
    summary: 'Their documents; a hidden one is missing',
    action: DELETE,
    parameters: ONE,
    handle: (call) => writeOne(call, 'delete'),
  }),
];

export const writeFeatures: Feature[] = [{ title: 'Writing documents', routes: documents }];

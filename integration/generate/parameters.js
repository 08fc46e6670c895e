// A generator for each mapping parameter. It gets the dice, the field, and `others`: the mapped leaves that
// the field may refer to. Undefined leaves the parameter out.
import { NAMES } from './names.js';
import { FAMILIES } from './values.js';

const row = (share, make) => ({ share, make });
const oneOf = (share, ...values) => row(share, ({ dice }) => dice.pick(values));
const holdsText = ({ type }) => type === 'keyword' || type === 'text';

const MULTI_FIELDS = [
  { type: 'keyword' },
  { type: 'keyword', normalizer: 'lowercase' },
  { type: 'keyword', store: true, ignore_above: 10 },
  { type: 'text' },
  { type: 'text', fielddata: true, store: true, term_vector: 'with_positions_offsets' },
];

function copyTargets({ dice, others }) {
  const targets = others.filter(holdsText).map(({ path }) => path);
  return dice.some([...targets, ...targets, 'everything'], 1, 2);
}

function contexts({ dice, others }) {
  const path = dice.pick(others.filter(holdsText))?.path;
  return path && [{ name: 'kind', type: 'category', path }];
}

/** Options that few mappings have, or that only some versions and plugins know, each with one valid value. */
const RARE = {
  boost: 2,
  precision_step: 8,
  skip_list: true,
  aggregatable: true,
  searchable: true,
  omit_norms: true,
  use_similarity: true,
  print_format: 'epoch_millis',
  time_series_metric: 'gauge',
  time_series_dimension: true,
  time_series_dimensions: ['name'],
  preserve_leaf_arrays: 'exact',
  normalizer_skip_store_original_value: true,
  search_quote_analyzer: 'standard',
  fielddata_frequency_filter: { min_segment_size: 1000 },
  enable_position_increments: false,
  preserve_position_increments: false,
  language: 'de',
  country: 'DE',
  variant: '@collation=phonebook',
  strength: 'primary',
  decomposition: 'canonical',
  alternate: 'shifted',
  case_level: true,
  case_first: 'upper',
  numeric: true,
  rules: '&a<b',
  variable_top: ' ',
  hiragana_quaternary_mode: true,
  strategy: 'recursive',
  tree: 'quadtree',
  tree_levels: 8,
  precision: '50km',
  distance_error_pct: 0.1,
  points_only: true,
  compression: 50,
  digest_type: 'default',
  element_type: 'float',
  data_type: 'float',
  method: { name: 'hnsw' },
  mode: 'in_memory',
  compression_level: '1x',
  space_type: 'l2',
  engine: 'lucene',
  inference_id: 'none',
  search_inference_id: 'none',
  model_settings: { task_type: 'sparse_embedding' },
  chunking_settings: { strategy: 'none' },
  search_model_id: 'none',
  raw_field_type: 'text',
  semantic_info_field_name: 'made',
  chunking: true,
  dense_embedding_config: { space_type: 'l2' },
  sparse_encoding_config: { prune_type: 'none' },
  semantic_field_search_analyzer: 'standard',
  skip_existing_embedding: true,
};

export const PARAMETER_GENERATORS = new Map(
  Object.entries({
    fields: row(0.4, ({ dice }) =>
      Object.fromEntries(
        dice
          .some(['keyword', 'keyword', ...NAMES], 1, 2)
          .map((name) => [name, { ...dice.pick(MULTI_FIELDS) }]),
      ),
    ),
    copy_to: row(0.22, copyTargets),
    contexts: row(0.6, contexts),
    null_value: row(0.15, ({ dice, family }) => (FAMILIES[family] ?? FAMILIES.keyword).common(dice)),
    store: oneOf(0.3, true),
    doc_values: oneOf(0.05, false, true),
    index: oneOf(0.03, false),
    normalizer: oneOf(0.3, 'lowercase'),
    ignore_above: oneOf(0.2, 4, 10),
    ignore_malformed: oneOf(0.3, true),
    term_vector: oneOf(0.3, 'yes', 'with_positions_offsets'),
    fielddata: oneOf(0.3, true),
    analyzer: oneOf(0.15, 'whitespace', 'simple', 'keyword'),
    search_analyzer: oneOf(0.03, 'standard'),
    index_prefixes: oneOf(0.1, {}),
    index_phrases: oneOf(0.1, true),
    index_options: oneOf(0.03, 'offsets'),
    position_increment_gap: oneOf(0.03, 0),
    norms: oneOf(0.05, true, false),
    similarity: oneOf(0.05, 'boolean'),
    eager_global_ordinals: oneOf(0.05, true),
    split_queries_on_whitespace: oneOf(0.1, true),
    depth_limit: oneOf(0.1, 10),
    max_shingle_size: oneOf(0.3, 2),
    preserve_separators: oneOf(0.1, false),
    max_input_length: oneOf(0.1, 30),
    coerce: oneOf(0.05, true),
    format: oneOf(0.2, 'date_optional_time||epoch_millis', 'epoch_millis||strict_date_optional_time'),
    locale: oneOf(0.05, 'de'),
    ignore_z_value: oneOf(0.1, false),
    orientation: oneOf(0.1, 'left'),
    positive_score_impact: oneOf(0.3, false),
    meta: oneOf(0.05, { unit: 'none' }),
    dynamic: row(0.45, ({ dice, can }) => dice.pick([true, false, false, can.runtime ? 'runtime' : true])),
    enabled: oneOf(0.15, false),
    subobjects: row(0.15, ({ can }) => (can.subobjects ? false : undefined)),
    synthetic_source_keep: row(0.1, ({ can }) => (can.synthetic ? 'arrays' : undefined)),
    include_in_parent: oneOf(0.2, true),
    include_in_root: oneOf(0.15, true),
    ...Object.fromEntries(Object.entries(RARE).map(([name, value]) => [name, oneOf(0.004, value)])),
  }),
);

// A generator for each field type: the family of its values, how often it is drawn, the parameters that it
// must have, and the names of those that it may have.
import { token } from './values.js';

const words = (text) => text.match(/\S+/g) ?? [];

function rows(types, family, weight, takes = '', needs = () => ({})) {
  return words(types).map((type) => [type, { family, weight, takes: words(takes), needs }]);
}

const SCALAR = 'store doc_values index copy_to fields meta null_value';
const NUMBER = `${SCALAR} ignore_malformed coerce time_series_metric skip_list boost precision_step`;
const TEXT = 'store copy_to fields analyzer term_vector norms index_options similarity omit_norms';
const COLLATION = `language country variant strength decomposition alternate case_level case_first numeric rules
  variable_top hiragana_quaternary_mode`;
const SEMANTIC = `search_model_id raw_field_type semantic_info_field_name chunking dense_embedding_config
  sparse_encoding_config semantic_field_search_analyzer skip_existing_embedding`;
const OBJECT = 'dynamic enabled subobjects synthetic_source_keep';

export const TYPE_GENERATORS = new Map([
  ...rows('object', 'object', 14, OBJECT),
  ...rows('nested', 'object', 5, 'dynamic include_in_parent include_in_root'),
  ...rows('passthrough', 'object', 5, 'dynamic', (dice) => ({ priority: dice.int(1, 1000) })),
  ...rows(
    'flattened',
    'flat',
    18,
    'ignore_above null_value depth_limit split_queries_on_whitespace doc_values time_series_dimensions preserve_leaf_arrays',
  ),
  ...rows('flat_object', 'flat', 12, 'aggregatable searchable'),
  ...rows('alias', 'alias', 5),

  ...rows(
    'keyword',
    'keyword',
    14,
    `${SCALAR} normalizer ignore_above eager_global_ordinals norms time_series_dimension use_similarity normalizer_skip_store_original_value`,
  ),
  ...rows('wildcard', 'keyword', 1, 'copy_to fields null_value ignore_above'),
  ...rows('icu_collation_keyword', 'keyword', 0.5, COLLATION),
  ...rows('counted_keyword', 'keyword', 0.5),
  ...rows('constant_keyword', 'keyword', 1, '', (dice) => ({ value: token(dice) })),
  ...rows('version', 'version', 0.5),
  ...rows(
    'text',
    'text',
    10,
    `${TEXT} fielddata index_prefixes index_phrases position_increment_gap search_analyzer search_quote_analyzer
    fielddata_frequency_filter`,
  ),
  ...rows('match_only_text', 'text', 1, 'copy_to fields'),
  ...rows('annotated_text pattern_text', 'text', 0.5),
  ...rows('semantic_text', 'text', 0.5, 'inference_id search_inference_id model_settings chunking_settings'),
  ...rows('semantic', 'text', 0.5, SEMANTIC, () => ({ model_id: 'none' })),
  ...rows('search_as_you_type', 'text', 2, 'store analyzer term_vector max_shingle_size'),
  ...rows('token_count', 'text', 0.5, 'store enable_position_increments', () => ({ analyzer: 'standard' })),
  ...rows('murmur3', 'keyword', 0.5),
  ...rows(
    'completion',
    'completion',
    3,
    'contexts analyzer preserve_separators preserve_position_increments max_input_length',
  ),

  ...rows('long integer', 'integer', 2.5, NUMBER),
  ...rows('unsigned_long', 'integer', 0.5, 'store doc_values'),
  ...rows('short byte half_float', 'tiny', 0.3, NUMBER),
  ...rows('double float', 'decimal', 1, NUMBER),
  ...rows('scaled_float', 'decimal', 0.5, NUMBER, () => ({ scaling_factor: 10 })),
  ...rows('boolean', 'boolean', 1, SCALAR),
  ...rows('date', 'date', 4, `${SCALAR} ignore_malformed format print_format locale`),
  ...rows('date_nanos', 'date', 0.5, `${SCALAR} ignore_malformed`),
  ...rows('ip', 'ip', 3, `${SCALAR} ignore_malformed`),
  ...rows('binary', 'binary', 0.5, 'store doc_values'),

  ...rows('geo_point', 'point', 2, 'store ignore_malformed ignore_z_value'),
  ...rows(
    'geo_shape',
    'shape',
    1,
    'ignore_malformed orientation strategy tree tree_levels precision distance_error_pct points_only',
  ),
  ...rows('point shape xy_point xy_shape', 'xy', 0.3),
  ...rows('integer_range long_range float_range double_range', 'numbers', 0.3, 'store coerce'),
  ...rows('date_range', 'dates', 0.4),
  ...rows('ip_range', 'addresses', 0.4),

  ...rows('dense_vector', 'vector', 1, 'element_type', () => ({
    dims: 2,
    similarity: 'l2_norm',
    index_options: { type: 'flat' },
  })),
  ...rows('knn_vector', 'vector', 1, 'data_type method mode compression_level space_type engine', () => ({
    dimension: 2,
  })),
  ...rows('rank_vectors', 'vector', 0.3),
  ...rows('rank_feature', 'feature', 0.5, 'positive_score_impact'),
  ...rows('rank_features sparse_vector', 'features', 0.7),
  ...rows('histogram exponential_histogram', 'histogram', 0.5),
  ...rows('tdigest', 'histogram', 0.3, 'compression digest_type'),
  ...rows('aggregate_metric_double', 'summary', 0.5, '', () => ({
    metrics: ['min', 'max'],
    default_metric: 'max',
  })),
  ...rows('percolator', 'query', 1.5),
  ...rows('join', 'join', 3, '', () => ({ relations: { parent: 'child' } })),
]);

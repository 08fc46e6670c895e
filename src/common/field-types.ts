/**
 * What each field type and mapping parameter of both engines reads from a document, and what it can give back.
 * Field rules are written for source paths, so these rows decide which rules a field falls under.
 */
import { words } from './lists.ts';

/**
 * How a value comes back: as the source spelled it, in the engine's one spelling of an address, a whole number
 * or a boolean, or in some other form, such as a token or a reformatted date.
 */
export type Spelling = 'source' | 'canonical' | 'other';

export interface FieldType {
  /**
   * The source paths that feed a field, apart from its own: `none` below it, only these keys, those that are
   * `mapped` below it, or `all` below it. Nothing feeds an `object`, whose children are fields themselves.
   */
  readonly feeds: 'object' | 'none' | readonly string[] | 'mapped' | 'all';
  /** `name.key` is matched and aggregated apart from the other keys. */
  readonly separatesKeys?: true;
  /** What a text query matches in: the index, the source too, or nothing unless it names the field outright. */
  readonly matches: 'index' | 'source' | 'by name';
  /** The keys of buckets, and doc values. */
  readonly aggregates: Spelling;
  /** The values in `fields` and stored fields. */
  readonly fetches: Spelling;
  /** A highlight pattern takes it. Named outright, any field can be highlighted, with all that `fetches` reads. */
  readonly highlights: boolean;
  /** It holds numbers, booleans or dates. */
  readonly holdsNoText?: true;
  /** Its terms have positions, which a span query needs. */
  readonly hasPositions?: true;
  /**
   * It indexes parts of its values. OpenSearch aggregates those instead of the doc values when a whole segment
   * matches.
   */
  readonly indexesParts?: true;
}

const OPAQUE: FieldType = {
  feeds: 'none',
  matches: 'by name',
  aggregates: 'other',
  fetches: 'other',
  highlights: false,
};
const VALUE: FieldType = { ...OPAQUE, matches: 'index' };
const CANONICAL: FieldType = { ...VALUE, aggregates: 'canonical', fetches: 'canonical' };
const TEXT: FieldType = { ...VALUE, fetches: 'source' };
const KEYWORD: FieldType = { ...TEXT, aggregates: 'source' };

/** For a type or a parameter without a row. It is taken to read all that lies below it. */
export const UNKNOWN: FieldType = { ...VALUE, feeds: 'all' };
/** An object of a rollup index. The engine turns its name into that of a child, such as `mail.terms`. */
export const ROLLED_UP: FieldType = { ...OPAQUE, feeds: 'mapped' };

function rows<Row>(names: string, row: Row): [string, Row][] {
  return words(names).map((name) => [name, row]);
}

export const FIELD_TYPES: ReadonlyMap<string, FieldType> = new Map([
  ...rows<FieldType>('object nested passthrough', { ...OPAQUE, feeds: 'object' }),

  ...rows<FieldType>('keyword', { ...KEYWORD, highlights: true }),
  ...rows('constant_keyword counted_keyword version', KEYWORD),
  ...rows<FieldType>('wildcard', { ...KEYWORD, matches: 'source', indexesParts: true }),
  ...rows<FieldType>('text', { ...TEXT, highlights: true, hasPositions: true }),
  ...rows<FieldType>('annotated_text search_as_you_type', { ...TEXT, hasPositions: true }),
  ...rows('icu_collation_keyword', TEXT),
  ...rows<FieldType>('match_only_text pattern_text', { ...TEXT, matches: 'source', highlights: true }),
  ...rows('ip', CANONICAL),
  ...rows<FieldType>('long integer short byte unsigned_long boolean', { ...CANONICAL, holdsNoText: true }),
  ...rows<FieldType>('double float half_float scaled_float date date_nanos', { ...VALUE, holdsNoText: true }),
  ...rows('token_count murmur3', VALUE),
  ...rows('binary rank_feature dense_vector knn_vector rank_vectors semantic', OPAQUE),

  // Each takes an object with these keys, and indexes them as one value.
  ...rows<FieldType>('integer_range long_range float_range double_range date_range ip_range', {
    ...VALUE,
    feeds: words('gt gte lt lte'),
  }),
  ...rows<FieldType>('geo_point point xy_point', {
    ...OPAQUE,
    feeds: words('lat lon x y z geohash type coordinates'),
  }),
  ...rows<FieldType>('geo_shape shape xy_shape', {
    ...OPAQUE,
    feeds: words('type coordinates geometries geometries.type geometries.coordinates radius orientation'),
  }),
  ...rows<FieldType>('histogram', { ...OPAQUE, feeds: words('values counts') }),
  ...rows<FieldType>('aggregate_metric_double', { ...OPAQUE, feeds: words('min max sum value_count') }),
  ...rows<FieldType>('join', { ...VALUE, feeds: words('name parent') }),
  ...rows<FieldType>('completion', { ...VALUE, feeds: words('input weight contexts') }),

  // Each takes an object with any keys.
  ...rows<FieldType>('flattened', { ...KEYWORD, feeds: 'all', separatesKeys: true }),
  ...rows<FieldType>('flat_object', { ...VALUE, feeds: 'all', indexesParts: true }),
  ...rows<FieldType>('semantic_text', { ...TEXT, feeds: 'all', matches: 'by name', highlights: true }),
  ...rows<FieldType>('rank_features sparse_vector percolator exponential_histogram tdigest', {
    ...OPAQUE,
    feeds: 'all',
  }),

  // These have no values of their own: their parameters say where the values come from.
  ...rows('alias composite derived', VALUE),
  ...rows('lookup', OPAQUE),
]);

export type Parameter =
  /** It changes how values are indexed or scored, and not which. */
  | 'plain'
  /** It holds further fields, or says what may lie below this one. */
  | 'structure'
  /** It names fields that this one feeds. */
  | 'feeds others'
  /** It names fields that feed this one. */
  | 'fed by others'
  /** The values come from a script or from another index, and so could be anything. */
  | 'computes'
  /** It spells out values of the field, or is free text. */
  | 'holds values'
  /** The field's terms are no longer its source values. */
  | 'respells';

export const MAPPING_PARAMETERS: ReadonlyMap<string, Parameter> = new Map([
  ...rows<Parameter>('type properties fields enabled dynamic subobjects priority', 'structure'),
  ...rows<Parameter>('copy_to semantic_info_field_name', 'feeds others'),
  ...rows<Parameter>('path contexts', 'fed by others'),
  ...rows<Parameter>('script prefilter_field target_index target_field input_field fetch_fields', 'computes'),
  ...rows<Parameter>('value null_value relations meta time_series_dimensions', 'holds values'),
  ...rows<Parameter>('normalizer', 'respells'),
  ...rows<Parameter>(
    `index store doc_values boost ignore_above ignore_malformed coerce format print_format locale
    eager_global_ordinals include_in_parent include_in_root on_script_error depth_limit preserve_leaf_arrays
    synthetic_source_keep time_series_dimension time_series_metric skip_list use_similarity
    aggregatable searchable

    analyzer search_analyzer search_quote_analyzer index_options index_phrases index_prefixes norms omit_norms
    similarity term_vector position_increment_gap fielddata fielddata_frequency_filter split_queries_on_whitespace
    normalizer_skip_store_original_value enable_position_increments max_shingle_size max_input_length
    preserve_separators preserve_position_increments

    alternate case_first case_level country decomposition hiragana_quaternary_mode language numeric rules strength
    variable_top variant

    scaling_factor precision_step positive_score_impact metrics default_metric compression digest_type
    ignore_z_value orientation strategy tree tree_levels precision distance_error_pct points_only

    dims element_type dimension data_type method mode compression_level space_type engine model_id inference_id
    search_inference_id model_settings chunking_settings search_model_id raw_field_type chunking
    dense_embedding_config sparse_encoding_config semantic_field_search_analyzer skip_existing_embedding`,
    'plain',
  ),
]);

import { asTexts, dig, type Json } from '../common/json.ts';
import type { Product } from '../engine/model.ts';
import { traitsOf } from '../engine/traits.ts';
import { readFields } from './fields.ts';
import type { Mapping } from './model.ts';

/** For an index that does not exist. */
export const NO_MAPPING: Mapping = {
  key: '',
  fields: new Map(),
  lookups: [],
  scripted: [],
  defaultFields: ['*'],
};

/** Flattens an index's `mappings`, and reads the few of its `settings.index` that affect a request. */
export function readMapping(
  key: string,
  mappings: Json | undefined,
  settings?: Json,
  product?: Product,
): Mapping {
  const setting = (...path: string[]): string | undefined => asTexts(dig(settings, ...path), 'setting')[0];
  const isRollup =
    dig(mappings, '_meta', 'rollups') !== undefined ||
    ['plugins', 'opendistro'].some((prefix) => setting(prefix, 'rollup_index') === 'true');
  const sourceMode =
    setting('mapping', 'source', 'mode') ?? asTexts(dig(mappings, '_source', 'mode'), 'mode')[0];
  const rebuildsSource =
    setting('derived_source', 'enabled') === 'true' ||
    /^(synthetic|logsdb|time_series)$/i.test(sourceMode ?? setting('mode') ?? '');
  const fields = readFields(mappings, isRollup);
  const defaultFields = asTexts(dig(settings, 'query', 'default_field'), 'default_field');
  const [includes = [], excludes = []] = ['includes', 'excludes'].map((list) =>
    asTexts(dig(mappings, '_source', list), list),
  );
  return {
    key,
    fields,
    lookups: [...fields.values()]
      .filter(({ type }) => type === 'lookup')
      .map(({ path, definition }) => ({
        path,
        index: asTexts(definition.get('target_index'), 'target_index').join(),
      })),
    scripted: [...fields.values()].filter(
      (field) => field.isRuntime && field.computed && field.type !== 'lookup',
    ),
    defaultFields: defaultFields.length > 0 ? defaultFields.flatMap((list) => list.split(',')) : ['*'],
    dynamic: dig(mappings, 'enabled') === false ? 'false' : asTexts(dig(mappings, 'dynamic'), 'dynamic')[0],
    rebuildsSource,
    isTimeSeries: setting('mode')?.toLowerCase() === 'time_series',
    prunesSource: includes.length + excludes.length > 0 ? { includes, excludes } : undefined,
    keepsMalformed:
      (setting('mapping', 'ignore_malformed') ?? String(setting('mode') === 'logsdb')) === 'true',
    dynamicTemplates: dig(mappings, 'dynamic_templates'),
    customAnalyzer: dig(settings, 'analysis') !== undefined,
    listsIgnored: traitsOf(product).listsIgnored,
    defaultPipeline: setting('default_pipeline'),
    finalPipeline: setting('final_pipeline'),
    searchPipeline: setting('search', 'default_pipeline'),
  };
}

import { asList, dig, isMap, type Json } from '../common/json.ts';

/**
 * A source comes as it was `stored`, or the engine has `parsed` it and printed it again, which respells decimals. If
 * it was `pruned` by excludes too, an empty object may be all that is left of hidden fields.
 */
export type SourceForm = 'stored' | 'parsed' | 'pruned';

/** What the reply filter must know of `_source`. It is plain data, so that a token can carry it. */
export interface SourceUse {
  readonly form: SourceForm;
  /** We asked for the sources of the main hits, and the user did not. */
  readonly isUnwanted?: boolean;
}

/** The form in which the engine returns sources for this `_source` option. */
export function formFor(source: Json | undefined): SourceForm {
  const has = (key: string): boolean => [key, `${key}s`].some((each) => asList(dig(source, each)).length > 0);
  if (has('exclude')) return 'pruned';
  return has('include') || (!isMap(source) && typeof source !== 'boolean' && asList(source).length > 0)
    ? 'parsed'
    : 'stored';
}

/** For a repeated read in which the engine re-encodes every source. */
export function reencoded(use: SourceUse | undefined): SourceUse {
  return use?.form === 'pruned' ? use : { ...use, form: 'parsed' };
}

/** Filters the parts of a hit that list values by field name: `fields`, `ignored_field_values` and `highlight`. */
import { asText, isMap, type Json, valuesAt } from '../../common/json.ts';
import type { Editor } from '../../common/json-edit.ts';
import type { Mask } from '../../policy/model.ts';
import { type FieldView, suits } from '../field-view.ts';
import type { SourceForm } from '../source-form.ts';
import { isStandIn, restoreNames } from '../stand-in.ts';
import { keepsValue, maskNumber, rootOf } from './source.ts';

export interface Listing {
  /** The key of the hit: `fields`, `ignored_field_values` or `highlight`. */
  readonly kind: string;
  readonly view: FieldView;
  /** The path of the nested object to which the names are relative, with its dot. */
  readonly prefix: string;
  /**
   * The hit's unfiltered source. Undefined if it has none, or if it is a nested hit, whose source has relative
   * paths.
   */
  readonly source: () => Json | undefined;
  readonly form: SourceForm;
  /** Says that what was let through is right only if the catalog is up to date. */
  readonly noteUnmapped: () => void;
}

export function keepsListing(editor: Editor, listing: Listing): boolean {
  return editor.retain('object', listing, keepsField) !== 0;
}

/** For the names of the fields whose values the engine could not index. */
export function keepsIgnored(editor: Editor, view: FieldView): boolean {
  return editor.retain('array', view, () => view.visibility(editor.string()) === 'clear') > 0;
}

function keepsField(editor: Editor, listing: Listing, key: string): boolean {
  const name = listing.prefix + key;
  if (isStandIn(name)) {
    // A stand-in has values only if the request itself defined it, as a script or runtime field. Restore its name.
    editor.replace(editor.keyStart, editor.at, `${JSON.stringify(restoreNames(name))}:`);
    return skipValue(editor, true);
  }
  const { view, kind } = listing;
  if (!view.restricts || name.startsWith('_percolator_document_slot')) return skipValue(editor, true);
  if (name === '_ignored') return keepsIgnored(editor, view);
  const visibility = view.visibility(name);
  // Unmapped names with `_` are the engine's own fields, such as `_ignored_source`, which the rules on paths miss.
  if (visibility === 'hidden' || (visibility === 'absent' && name.startsWith('_')))
    return skipValue(editor, false);
  const isKept =
    kind === 'highlight'
      ? skipValue(editor, visibility === 'clear' && view.hasUniformSource(name))
      : keepsValues(editor, listing, name, typeof visibility === 'object' ? visibility : undefined);
  if (isKept && view.mayBeOutdated(name, true)) listing.noteUnmapped();
  return isKept;
}

function keepsValues(editor: Editor, listing: Listing, name: string, mask: Mask | undefined): boolean {
  const { view, kind } = listing;
  const field = view.resolve(name);
  if (view.isNested(name)) {
    // A nested field comes as a list of objects, with relative names. A leaf of the same name adds its values to
    // that list.
    const within = { ...listing, prefix: `${name}.` };
    const keepsItem = (): boolean =>
      editor.kind === 'object'
        ? keepsListing(editor, within)
        : skipValue(editor, field?.type !== 'nested' && !mask);
    return editor.retain('array', undefined, keepsItem) > 0;
  }
  // These values are copied from the source, children and all, so they are filtered as a source is.
  const isRaw = kind === 'ignored_field_values' || field?.row.feeds === 'object' || view.isKey(name);
  if (isRaw || (!field && !mask && !name.startsWith('_'))) {
    const [path = name, ...copied] = view.sourcePaths(name);
    if (copied.length > 0 && !view.hasUniformSource(name)) return skipValue(editor, false);
    return keepsValue(editor, rootOf(view).child(path));
  }
  if (mask) return keepsMasked(editor, listing, name, mask);
  return view.hasUniformSource(name)
    ? skipValue(editor, true)
    : editor.retain('array', undefined, keepsNoObject) > 0;
}

/** The engine prints an object that lies at a text field's path as `{key=value}`. */
function keepsNoObject(editor: Editor): boolean {
  return editor.kind === 'string'
    ? !editor.string().startsWith('{')
    : skipValue(editor, editor.kind !== 'object');
}

/**
 * A mask is written for the source's spelling, so where the engine may respell a value, the source's is masked
 * instead.
 */
function keepsMasked(editor: Editor, listing: Listing, name: string, mask: Mask): boolean {
  const { view, prefix, source, form } = listing;
  const spelling = view.spelling(name, 'fetches');
  const takesSource =
    (spelling !== 'source' || !mask.isWhole) && prefix === '' && !view.mapping.rebuildsSource;
  const originals = scalarsIn(
    takesSource ? view.sourcePaths(name).flatMap((path) => valuesAt(source(), path)) : [],
  );
  const suitsListed = suits(mask, spelling) && view.hasUniformSource(name);
  let masked: string[] = [];
  editor.rewrite((listed) => {
    const own = scalarsIn(listed).filter(
      (value) => suitsListed && !view.isRespelled(name, asText(value, name)),
    );
    masked = (originals.length > 0 ? originals : own).map((value) =>
      typeof value === 'string'
        ? mask.apply(value)
        : maskNumber(asText(value, name), mask, form !== 'stored'),
    );
    return masked;
  });
  return masked.length > 0;
}

function scalarsIn(value: Json): Json[] {
  if (Array.isArray(value)) return value.flatMap(scalarsIn);
  return value === null || isMap(value) ? [] : [value];
}

/** Skips the value unedited, and returns `isKept`. */
function skipValue(editor: Editor, isKept: boolean): boolean {
  editor.skip();
  return isKept;
}

/** Filters the parts of a hit that list values by field name: `fields`, `ignored_field_values` and `highlight`. */
import { asText, isMap, type Json, valuesAt } from '../../common/json.ts';
import type { Editor } from '../../common/json-edit.ts';
import type { Mask } from '../../policy/model.ts';
import { type FieldView, suits } from '../field-view.ts';
import type { SourceForm } from '../source-form.ts';
import { isStandIn, restoreNames } from '../stand-in.ts';
import { keepsValue, maskNumber, rootOf } from './source.ts';

export interface Listing {
  readonly kind: string;
  readonly view: FieldView;
  /** The path of the nested object to which the names are relative, with its dot. */
  readonly prefix: string;
  /** The hit's source as the engine sent it, if its paths are those of the names. */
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
    // No mapping has it, so it is a field that the request itself defined.
    editor.replace(editor.keyStart, editor.at, `${JSON.stringify(restoreNames(name))}:`);
    return skipValue(editor, true);
  }
  const { view, kind } = listing;
  if (!view.restricts || name.startsWith('_percolator_document_slot')) return skipValue(editor, true);
  if (name === '_ignored') return keepsIgnored(editor, view);
  const visibility = view.visibility(name);
  // The engine's own fields start with `_`, and hold what no path of the source names.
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
    // Its fields come as a list of objects, with names relative to it. The values of a leaf of that name come there too.
    const within = { ...listing, prefix: `${name}.` };
    const keepsItem = (): boolean =>
      editor.kind === 'object'
        ? keepsListing(editor, within)
        : skipValue(editor, field?.type !== 'nested' && !mask);
    return editor.retain('array', undefined, keepsItem) > 0;
  }
  // These come as the source has them, children and all.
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

/** A mask is written for the values as the source spells them, so where the engine may respell, they come from there. */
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

/** Passes over the value, which stays as it is or goes whole. */
function skipValue(editor: Editor, isKept: boolean): boolean {
  editor.skip();
  return isKept;
}

/** Filters one hit, or one fetched document, by the rules of the index that it came from. */
import { asText, dig, type Json } from '../../common/json.ts';
import { type Editor, parseReply } from '../../common/json-edit.ts';
import type { Mask } from '../../policy/model.ts';
import type { FieldView } from '../field-view.ts';
import { isStandIn, restoreNames } from '../stand-in.ts';
import { filterSource, keepsValue, maskScalar, rootOf } from './source.ts';

/** What the filter needs for one reply, and what it learns. */
export interface Filtering {
  readonly views: ReadonlyMap<string, FieldView>;
  /** It let through a name that the mapping lacks, which is right only if the catalog is up to date. */
  doubts: boolean;
  /** The next hit is usually from the same index, whose name then needs no decoding. */
  lastIndex?: string;
}

interface Hit {
  readonly filtering: Filtering;
  /** Absent until `_index` is read, and for an index that we did not judge. Its content is then dropped. */
  view: FieldView | undefined;
  /** The path of a nested hit, whose source starts there. */
  nested: string | undefined;
}

const HARMLESS = new Set(
  `_id _type _version _seq_no _primary_term _score _rank _routing sort matched_queries found
  text score freq highlighted contexts`.split(/\s+/),
);

/** Filters a `{total, hits: […]}` object. */
export function filterHits(editor: Editor, filtering: Filtering): void {
  editor.eachMember((key) => {
    if (key === 'hits') editor.eachItem(() => filterHit(editor, filtering));
    else editor.skip();
  });
}

/** `view` is for a reply that does not say which index it is from. */
export function filterHit(editor: Editor, filtering: Filtering, view?: FieldView): void {
  editor.retain('object', { filtering, view, nested: undefined }, keepsPart);
}

function keepsPart(editor: Editor, hit: Hit, key: string): boolean {
  const { view } = hit;
  switch (key) {
    case '_index':
      hit.view = viewAt(editor, hit.filtering);
      return true;
    case '_nested':
      hit.nested = nestedPath(parseReply(editor.slice()));
      return true;
    case 'inner_hits':
      editor.eachMember(() => editor.eachMember(() => filterHits(editor, hit.filtering)));
      return true;
    case '_source':
      if (!view?.restricts) break;
      filterSource(editor, hit.nested === undefined ? rootOf(view) : rootOf(view).child(hit.nested));
      return true;
    case 'fields':
    case 'ignored_field_values':
    case 'highlight':
      if (!view) break;
      return keepsFields(editor, { filtering: hit.filtering, view, prefix: '', key });
    case '_ignored':
      if (!view) break;
      return editor.retain('array', view, keepsName) > 0;
  }
  editor.skip();
  return HARMLESS.has(key) || view?.restricts === false;
}

function viewAt(editor: Editor, filtering: Filtering): FieldView | undefined {
  const { lastIndex } = filtering;
  filtering.lastIndex = lastIndex !== undefined && editor.takes(lastIndex) ? lastIndex : editor.string();
  return filtering.views.get(filtering.lastIndex);
}

function nestedPath(identity: Json | undefined): string {
  const inner = dig(identity, '_nested');
  return asText(dig(identity, 'field'), 'field') + (inner === undefined ? '' : `.${nestedPath(inner)}`);
}

function keepsName(editor: Editor, view: FieldView): boolean {
  return view.standing(editor.string()) === 'clear';
}

interface Listing {
  readonly filtering: Filtering;
  readonly view: FieldView;
  readonly prefix: string;
  /** Which of the hit's listings it is. */
  readonly key: string;
}

function keepsFields(editor: Editor, listing: Listing): boolean {
  return editor.retain('object', listing, keepsField) !== 0;
}

function keepsField(editor: Editor, listing: Listing, key: string): boolean {
  const { view, prefix } = listing;
  const name = prefix + key;
  if (isStandIn(name)) {
    // No mapping has it, so it is a field that the request itself defined.
    editor.replace(editor.keyStart, editor.at, `${JSON.stringify(restoreNames(name))}:`);
    editor.skip();
    return true;
  }
  const standing = name.startsWith('_percolator_document_slot') ? 'clear' : view.standing(name);
  if (standing === 'clear' && view.restricts && view.isContainer(name)) {
    // The fields of a nested object come as a list of objects, with names relative to it.
    return editor.retain('array', { ...listing, prefix: `${name}.` }, keepsFields) > 0;
  }
  // Unmapped names and the keys of a flat object are read from the source, and may bring children.
  const isFromSource =
    standing === 'absent' || (standing === 'clear' && view.restricts && !view.mapping.fields.has(name));
  if (listing.key !== 'highlight' && isFromSource && !name.startsWith('_')) {
    const isKept = keepsValue(editor, rootOf(view).child(name));
    listing.filtering.doubts ||= isKept && standing === 'absent';
    return isKept;
  }
  if (listing.key !== 'highlight' && typeof standing === 'object' && view.isFetchedVerbatim(name)) {
    return editor.retain('array', standing, keepsMasked) > 0;
  }
  editor.skip();
  return standing === 'clear';
}

function keepsMasked(editor: Editor, mask: Mask): boolean {
  const isScalar = editor.kind === 'string' || editor.kind === 'scalar';
  if (isScalar) maskScalar(editor, mask);
  else editor.skip();
  return isScalar;
}

/** Filters one hit, or one fetched document, by the rules of the index that it came from. */
import { asText, dig, type Json } from '../../common/json.ts';
import { type Editor, parseReply } from '../../common/json-edit.ts';
import { wordSet } from '../../common/lists.ts';
import type { FieldView } from '../field-view.ts';
import type { SourceForm, SourceUse } from '../source-form.ts';
import { keepsIgnored, keepsListing, type Listing } from './listings.ts';
import { filterSource, rootOf } from './source.ts';

/** What the filter needs for one reply, and what it learns. */
export interface HitFilter {
  readonly views: ReadonlyMap<string, FieldView>;
  readonly source?: SourceUse;
  /** Set when the filter keeps a name that the mapping lacks, which is right only if the catalog is up to date. */
  needsFreshCatalog: boolean;
}

interface Hit {
  readonly hitFilter: HitFilter;
  /** Absent until `_index` is read, and for an index that we did not judge. Its content is then dropped. */
  view: FieldView | undefined;
  /** The path of a nested hit, whose source starts there. */
  nested: string | undefined;
  readonly wantsSource: boolean;
  /** Where its source lies in the reply, once that is read. */
  sourceStart: number;
  sourceEnd: number;
}

const HARMLESS =
  wordSet(`_id _type _version _seq_no _primary_term _score _rank _routing sort matched_queries found
  text score freq highlighted contexts`);

/** Filters a `{total, hits: […]}` object. */
export function filterHits(editor: Editor, hitFilter: HitFilter, wantsSource = true): void {
  editor.eachMember((key) => {
    if (key === 'hits') editor.eachItem(() => filterHit(editor, hitFilter, wantsSource));
    else editor.skip();
  });
}

export function filterHit(editor: Editor, hitFilter: HitFilter, wantsSource = true): void {
  const hit = { hitFilter, view: undefined, nested: undefined, wantsSource, sourceStart: 0, sourceEnd: 0 };
  editor.retain<Hit>('object', hit, keepsPart);
}

function keepsPart(editor: Editor, hit: Hit, key: string): boolean {
  const { view } = hit;
  switch (key) {
    case '_index':
      hit.view = hit.hitFilter.views.get(editor.string());
      return true;
    case '_nested':
      hit.nested = nestedPath(parseReply(editor.slice()));
      return true;
    case 'inner_hits':
      editor.eachMember(() => editor.eachMember(() => filterHits(editor, hit.hitFilter)));
      return true;
    case '_source':
      if (!view) break;
      return keepsSource(editor, hit, view);
    case 'fields':
    case 'ignored_field_values':
    case 'highlight':
      if (!view) break;
      return keepsListing(editor, listingOf(editor, hit, view, key));
    case '_ignored':
      if (!view) break;
      return keepsIgnored(editor, view);
  }
  editor.skip();
  return HARMLESS.has(key) || view?.restricts === false;
}

/** The source of a nested hit is never as it was stored: the engine parses the document to cut it out. */
function formOf({ hitFilter, nested }: Hit): SourceForm {
  const { form = 'stored' } = hitFilter.source ?? {};
  return form === 'stored' && nested !== undefined ? 'parsed' : form;
}

function keepsSource(editor: Editor, hit: Hit, view: FieldView): boolean {
  hit.sourceStart = editor.at;
  if (view.restricts && hit.wantsSource) {
    const root = rootOf(view, formOf(hit));
    filterSource(editor, hit.nested === undefined ? root : root.child(hit.nested));
  } else editor.skip();
  hit.sourceEnd = editor.at;
  return hit.wantsSource;
}

function listingOf(editor: Editor, hit: Hit, view: FieldView, kind: string): Listing {
  const { hitFilter, nested, sourceStart, sourceEnd } = hit;
  let parsed: Json | undefined;
  const source = (): Json | undefined =>
    sourceEnd === 0 || nested !== undefined
      ? undefined
      : (parsed ??= parseReply(editor.bytes.subarray(sourceStart, sourceEnd)));
  return {
    kind,
    view,
    prefix: '',
    source,
    form: formOf(hit),
    noteUnmapped: () => (hitFilter.needsFreshCatalog = true),
  };
}

function nestedPath(identity: Json | undefined): string {
  const inner = dig(identity, '_nested');
  return asText(dig(identity, 'field'), 'field') + (inner === undefined ? '' : `.${nestedPath(inner)}`);
}

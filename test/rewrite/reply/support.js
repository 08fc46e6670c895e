/** Passes an engine's reply through the filter that a request's rewrite calls for. */
import { Editor } from '../../../src/common/json-edit.ts';
import { filterHit } from '../../../src/rewrite/reply/hit.ts';
import { filterSearch, searchFilter } from '../../../src/rewrite/reply/search.ts';
import { rewritten, rulesOn } from '../support.js';

/** `options` may have the `request`, its `world`, and `typedKeys`, `hasTotal` and `seal`. */
export function filteredText(reply, rules, { request = {}, world, ...options } = {}) {
  const editor = new Editor(Buffer.from(reply));
  const text = () => JSON.stringify(request);
  const filter = searchFilter(rules, { ...rewritten(request, rules, world), text, ...options });
  filterSearch(editor, filter);
  return { text: editor.toBuffer().toString(), needsFreshCatalog: filter.needsFreshCatalog };
}

export function filtered(reply, rules, options) {
  return JSON.parse(filteredText(JSON.stringify(reply), rules, options).text);
}

/** What is left of the reply to a get. */
export function filteredDocument(document, rules) {
  const editor = new Editor(Buffer.from(JSON.stringify(document)));
  filterHit(editor, searchFilter(rules, { steps: [] }));
  return JSON.parse(editor.toBuffer());
}

export const replyWith = (...hits) => ({ hits: { hits } });

/** What is left of one hit, given without its `_index`. */
export function filteredHit(hit, index, request) {
  const reply = filtered(replyWith({ _index: 'staff', ...hit }), rulesOn({ staff: index }), { request });
  const [left] = reply.hits.hits;
  delete left._index;
  return left;
}

/** The small ways in which a request's view may differ from what the user's roles give. */
import type { IndexInfo } from '../../catalog/model.ts';
import { RawJson } from '../../common/json.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import type { View } from '../../policy/decision.ts';
import { allOf } from '../../policy/documents.ts';
import { shareWith } from '../../policy/shares.ts';
import { deriveView } from '../../policy/view.ts';

/** A name is also granted by any of these actions. Their filters and field rules are not carried over. */
export function alsoGranting(view: View, others: readonly string[]): View {
  return deriveView(view, {
    onName: (action, resource) =>
      [action, ...others].map((each) => view.onName(each, resource)).find(({ kind }) => kind === 'allow') ??
      view.onName(action, resource),
  });
}

/** Lifts the limit on the time span of a search, which does not apply to a live tail. */
export const withoutWindow = memoizeWeakly((view: View): View => {
  if (!view.limits.windowSeconds) return view;
  return deriveView(view, {
    shareOf(action, index) {
      const { documents, fields } = view.shareOf(action, index);
      return shareWith(documents, fields);
    },
  });
});

/** Shows only the documents that also pass a query, given as JSON. */
export function filteredBy(view: View, query: string): View {
  const filter = { key: query, toQuery: () => new RawJson(query) };
  return deriveView(view, {
    isAdministrator: false,
    shareOf(action, index) {
      const { documents, fields, window } = view.shareOf(action, index);
      return shareWith(allOf([documents, filter]), fields, window);
    },
  });
}

/** What both may see. A shared search that names no index covers the sharer's default ones. */
export function sharedBy(sharer: View, viewer: View): View {
  return deriveView(viewer.limitedBy(sharer), { defaultIndices: sharer.defaultIndices });
}

/** For policy tests: an administrator's request is judged, instead of being passed on. */
export function asOrdinaryUser(view: View): View {
  return deriveView(view, { isAdministrator: false });
}

/** For policy tests: each scratch index is judged as the index that it stands for. */
export function judgingAs(view: View, originals: ReadonlyMap<string, IndexInfo>): View {
  return deriveView(view, {
    onName: (action, resource) => view.onName(action, originals.get(resource.name) ?? resource),
    shareOf: (action, index) => view.shareOf(action, originals.get(index.name) ?? index),
  });
}

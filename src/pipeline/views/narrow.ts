/** Narrows a user's view by roles that they wrote themselves, such as an API key's or a draft's. */
import type { IndexInfo, Mapping } from '../../catalog/model.ts';
import { type JsonOut, stringify } from '../../common/json.ts';
import { parseJson } from '../../common/json-parse.ts';
import { unsupported } from '../../common/refusal.ts';
import type { Share, View } from '../../policy/decision.ts';
import { deriveView } from '../../policy/view.ts';
import { accessOf } from '../../rewrite/access.ts';
import { rewriteSearch } from '../../rewrite/search/body.ts';
import type { Environment, RewriteServices } from '../../rewrite/search/context.ts';

/**
 * An administrator's filter is trusted, and can test hidden fields or read other indices. The filters of `by`
 * are not: each is rewritten as a query of the user's own would be.
 */
export function narrow(view: View, by: View, environment: Environment): View {
  if (view.isAdministrator) return by.limitedBy(view);
  const refuse = (): never => {
    throw unsupported('a filter that reads other documents', 'write its values out');
  };
  const services: RewriteServices = {
    ...environment,
    document: refuse,
    search: refuse,
    storedScript: refuse,
    indices: refuse,
    readsInFull: () => false,
  };
  const asOwnQuery = (query: JsonOut, index: IndexInfo, share: Share, mapping: Mapping): JsonOut => {
    const access = accessOf([{ index, share: { ...share, window: undefined }, mapping }], false, () => false);
    const body = new Map([['query', parseJson(stringify(query))]]);
    return rewriteSearch(body, access, services).result.get('query') ?? refuse();
  };
  const rewritten = deriveView(by, {
    shareOf(action, index) {
      const [share, ownShare] = [by.shareOf(action, index), view.shareOf(action, index)];
      const { documents } = share;
      if (typeof documents === 'boolean') return share;
      const key = JSON.stringify([documents.key, ownShare.key]);
      const toQuery = (mapping: Mapping): JsonOut =>
        asOwnQuery(documents.toQuery(mapping), index, ownShare, mapping);
      return { ...share, documents: { key, toQuery } };
    },
  });
  return view.limitedBy(rewritten);
}

/** Works out a user's share of one index from the entries that grant it. */
import type { IndexInfo, Resource, StreamInfo } from '../catalog/model.ts';
import { Refusal } from '../common/refusal.ts';
import type { FieldRules, Granted, Share } from './decision.ts';
import { allOf, anyOf, bindFilter, type DocumentsOrRefusal, noOlderThan } from './documents.ts';
import { type FieldPlan, hasFieldRules, intersectFields, planFields } from './fields.ts';
import type { Grant, PolicySource } from './model.ts';
import { lineageOf, type UserRules } from './user-rules.ts';
import { shownBy } from './within-alias.ts';

/** What all views of one policy have in common. */
export interface PolicyContext extends Pick<PolicySource, 'logs' | 'membersGrantName'> {
  readonly fieldsOf: (plan: FieldPlan) => FieldRules;
}

interface VisibleDocuments {
  /** The entries that may show a document, each with what it alone would show. */
  readonly entries: readonly { readonly granted: Granted; readonly documents: DocumentsOrRefusal }[];
  readonly documents: DocumentsOrRefusal;
}

export function hasDocumentRules({ filter, pools }: Grant): boolean {
  return Boolean(filter ?? pools?.length);
}

/** Filters and time limits know a backing index by its stream's name. */
export function logicalName(resource: Resource): string {
  return (resource.kind === 'index' ? resource.stream?.name : undefined) ?? resource.name;
}

export function visibleDocuments(
  { holder, selects, requires }: UserRules,
  grantedBy: readonly Granted[],
  resource: IndexInfo | StreamInfo,
): VisibleDocuments {
  const name = logicalName(resource);
  const documentsOf = ({ grant, through }: Granted): DocumentsOrRefusal => {
    const names = [name, resource.name, through?.name ?? name];
    const pools = (grant.pools ?? []).map((pool) => {
      const covering = selects.filter(({ rule, matches }) => rule.pool === pool && names.some(matches));
      return (
        covering.length === 0 || anyOf(covering.map(({ rule }) => bindFilter(rule.filter, holder, name)))
      );
    });
    const inAlias = grant.withinAlias && through?.kind === 'alias' ? shownBy(through, name) : true;
    return allOf([grant.filter ? bindFilter(grant.filter, holder, name) : true, inAlias, ...pools]);
  };
  const all = grantedBy.map((granted) => ({ granted, documents: documentsOf(granted) }));
  const deciding = all.filter(({ granted: { grant } }) => hasDocumentRules(grant) || !grant.liftsNothing);
  const required = requires
    .filter(({ matches }) => lineageOf(resource).some((over) => matches(over.name)))
    .map(({ rule }) => bindFilter(rule.filter, holder, name));
  const granted = anyOf((deciding.length > 0 ? deciding : all).map(({ documents }) => documents));
  return {
    entries: all.filter(({ documents }) => documents !== false),
    documents: allOf([granted, ...required]),
  };
}

export function shareFrom(
  context: PolicyContext,
  userRules: UserRules,
  visible: VisibleDocuments,
  index: IndexInfo,
): Share {
  const { ageSeconds, windowSeconds } = userRules.limits;
  const { logs } = context;
  const field = logs && [index.name, logicalName(index)].some(logs.indices) ? logs.timeField : undefined;
  const documents = allOf([visible.documents, field && ageSeconds ? noOlderThan(field, ageSeconds) : true]);
  if (documents === false) return NOTHING;

  const liftsRoleMasks = visible.entries.some(
    ({ granted: { role, grant }, documents }) =>
      documents === true && !role.masks?.length && !hasFieldRules(grant) && !grant.liftsNothing,
  );
  const plan = planFields(
    visible.entries.map(({ granted }) => granted.grant),
    liftsRoleMasks ? [] : userRules.masks,
  );
  const window = field && windowSeconds ? { field, seconds: windowSeconds } : undefined;
  return shareWith(documents, plan && context.fieldsOf(plan), window);
}

export function shareWith(
  documents: DocumentsOrRefusal,
  fields?: FieldRules,
  window?: Share['window'],
): Share {
  if (documents instanceof Refusal) throw documents;
  const documentsKey = typeof documents === 'boolean' ? documents : documents.key;
  const key = JSON.stringify([documentsKey, fields?.key, window]);
  return { key, documents, ...(fields && { fields }), ...(window && { window }) };
}

export function intersectShares(a: Share, b: Share): Share {
  const documents = allOf([a.documents, b.documents]);
  if (documents === false) return NOTHING;
  const window = (a.window?.seconds ?? Infinity) <= (b.window?.seconds ?? Infinity) ? a.window : b.window;
  return shareWith(documents, intersectFields(a.fields, b.fields), window);
}

export function isRestricted(share: Share): boolean {
  return share.documents !== true || share.fields !== undefined || share.window !== undefined;
}

export const NOTHING = shareWith(false);

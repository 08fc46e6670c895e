/**
 * Warns of roles that show more together than apart. A user's document filters and field rules are merged
 * separately, so one entry's fields appear on another entry's documents. With no engine to ask, this tries index
 * and field names made up from the patterns, and cannot know which indices lie behind an alias.
 */
import type { Resource } from '../catalog/model.ts';
import { SEARCH } from '../common/actions.ts';
import { Refusal } from '../common/refusal.ts';
import type { FieldRules, Granted } from './decision.ts';
import { anyOf } from './documents.ts';
import { compileFields, hasFieldRules, isExclusion, planFields } from './fields.ts';
import type { Documents, Grant, Origin, PolicySource, Subject } from './model.ts';
import { compilePolicy } from './policy.ts';
import { hasDocumentRules, visibleDocuments } from './shares.ts';
import { covers, type UserRule, type UserRules, userRulesOf } from './user-rules.ts';
import { NAME_KINDS } from './verdicts.ts';

interface Warning {
  readonly severity: 'warning';
  readonly code: string;
  readonly at: Origin;
  readonly message: string;
  readonly hint: string;
}

interface Entry extends Granted {
  readonly documents: Documents;
  readonly fields: FieldRules | undefined;
}

interface Overlap {
  readonly name: string;
  readonly grants: readonly UserRule<Grant>[];
}

export function findCombinations(source: PolicySource, users: Iterable<Subject>): Warning[] {
  const policy = compilePolicy(source);
  const problems = new Map<string, Warning>();
  const judged = new Set<string>();
  for (const [who, user] of holdersIn(source, users)) {
    const { holder, roles } = policy.viewOf(user);
    const key = JSON.stringify(holder.roles);
    if (judged.has(key)) continue;
    judged.add(key);
    const userRules = userRulesOf(holder, roles);
    for (const overlap of overlapsIn(userRules)) {
      const found = findExcess(entriesOf(userRules, overlap));
      if (!found) continue;
      const { field, lendsFields, lendsDocuments } = found;
      const pair = JSON.stringify([lendsFields, lendsDocuments].map(({ role }) => role.name).sort());
      if (problems.has(pair)) continue;
      const what = field === '*' ? 'fields' : `"${field}"`;
      const [first, second] = [lendsFields.role.name, lendsDocuments.role.name];
      const both = first === second ? `two entries of role "${first}"` : `roles "${first}" and "${second}"`;
      problems.set(pair, {
        severity: 'warning',
        code: 'combined_roles',
        at: lendsDocuments.grant.origin,
        message: `for ${who}, ${both} combine to show ${what} on documents for which neither shows it`,
        hint: 'document filters and field rules are merged separately; give both entries the same filter or the same fields, or let nobody hold both',
      });
    }
  }
  return [...problems.values()];
}

/** The internal users, and whomever a mapping names. */
function* holdersIn({ mappings }: PolicySource, users: Iterable<Subject>): Generator<[string, Subject]> {
  const nobody = { name: '', backendRoles: [], directRoles: [], attributes: {} };
  for (const user of users) yield [`user "${user.name}"`, user];
  for (const name of new Set(mappings.flatMap(({ users }) => users.exact ?? []))) {
    yield [`user "${name}"`, { ...nobody, name }];
  }
  for (const role of new Set(mappings.flatMap(({ backendRoles }) => backendRoles.exact ?? []))) {
    yield [`backend role "${role}"`, { ...nobody, backendRoles: [role] }];
  }
}

/** Made-up names that several of the user's search grants cover. */
function* overlapsIn({ grants: all }: UserRules): Generator<Overlap> {
  const grants = all.filter(({ rule }) => rule.actions.matches(SEARCH));
  if (!grants.some(({ rule }) => hasFieldRules(rule)) || !grants.some(({ rule }) => hasDocumentRules(rule)))
    return;
  const patterns = [...new Set(grants.flatMap(({ rule }) => rule.names.patterns))].filter(
    (text) => !text.startsWith('-'),
  );
  const tails = patterns.filter((text) => text.startsWith('*'));
  const joined = patterns
    .filter((text) => text.endsWith('*'))
    .flatMap((head) => tails.map((tail) => head + tail));
  for (const pattern of new Set([...patterns, ...joined])) {
    const name = exampleOf(pattern);
    for (const kind of NAME_KINDS) {
      // No name can be made up from a regex or a variable, but equal patterns overlap.
      const reaching = grants.filter(
        (entry) =>
          covers(entry, { kind, name }) ||
          (entry.rule.levels.includes(kind) && entry.rule.names.patterns.includes(pattern)),
      );
      if (reaching.length > 1) yield { name, grants: reaching };
    }
  }
}

/** For `*`, a name that no other pattern lists. */
function exampleOf(pattern: string): string {
  return pattern.replaceAll('*', '').replaceAll('?', 'x') || '\0';
}

function fieldsOf(grants: readonly Grant[]): FieldRules | undefined {
  const plan = planFields(grants);
  return plan && compileFields(plan);
}

function entriesOf(userRules: UserRules, { name, grants }: Overlap): Entry[] {
  const index: Resource = { kind: 'index', name, hidden: false, closed: false, aliases: [] };
  const granted = grants.map(({ role, rule }) => ({ role, grant: rule }));
  return visibleDocuments(userRules, granted, index).entries.map(({ granted, documents }) => ({
    ...granted,
    // A filter that needs an attribute which this user lacks still counts: another holder of the roles may have it.
    documents:
      documents instanceof Refusal
        ? { key: granted.grant.filter?.text ?? '', toQuery: () => null }
        : documents,
    fields: fieldsOf([granted.grant]),
  }));
}

/** How much of a field is shown: 2 if clear, 1 if masked, 0 if hidden. */
function clarity(fields: FieldRules | undefined, path: string): number {
  const verdict = fields?.verdict(path) ?? 'clear';
  return verdict === 'clear' ? 2 : verdict === 'hidden' ? 0 : 1;
}

/** A field that the merged rules show on documents for which no single entry shows it. */
function findExcess(
  entries: readonly Entry[],
): { field: string; lendsFields: Entry; lendsDocuments: Entry } | undefined {
  const merged = fieldsOf(entries.map(({ grant }) => grant));
  const patterns = entries.flatMap(({ grant: { fls = [], masks = [] } }) => [
    ...fls.map((text) => (isExclusion(text) ? text.slice(1) : text)),
    ...masks.map(({ field }) => field),
  ]);
  for (const field of new Set([...patterns, '*'])) {
    const path = exampleOf(field);
    const showing = entries.filter(({ fields }) => clarity(fields, path) >= clarity(merged, path));
    const shown = anyOf(showing.map(({ documents }) => documents));
    const keyOf = (documents: typeof shown): unknown =>
      typeof documents === 'object' && 'key' in documents ? documents.key : documents;
    const lendsDocuments = entries.find(
      (entry) => !showing.includes(entry) && keyOf(anyOf([shown, entry.documents])) !== keyOf(shown),
    );
    if (showing[0] && lendsDocuments) return { field, lendsFields: showing[0], lendsDocuments };
  }
  return undefined;
}

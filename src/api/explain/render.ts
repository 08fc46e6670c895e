/** Decisions and roles as the API shows them to administrators. */
import type { Mapping, Resource } from '../../catalog/model.ts';
import { stringify } from '../../common/json.ts';
import type { Decision, FieldVerdict, Granted, Share } from '../../policy/decision.ts';
import type { Grant, Origin, Role } from '../../policy/model.ts';
import { fieldViewOf } from '../../rewrite/field-view.ts';

interface ShownEntry extends Pick<Origin, 'file' | 'line'> {
  readonly patterns: readonly string[];
  readonly dls?: string;
  readonly fls?: readonly string[];
  readonly masked_fields?: readonly string[];
}

export interface ShownGrant extends ShownEntry {
  readonly role: string;
  readonly through?: Pick<Resource, 'kind' | 'name'>;
}

export interface ShownDecision {
  readonly allowed: boolean;
  readonly granted_by?: readonly ShownGrant[];
  readonly denied?: {
    readonly code: string;
    readonly role?: string;
    readonly file?: string;
    readonly line?: number;
  };
}

export interface ShownShare {
  readonly documents: 'all' | 'filtered' | 'none';
  /** The JSON text of the query, which keeps 64-bit numbers as they are. */
  readonly filter?: string;
  readonly inexact?: readonly string[];
  readonly unmapped_fields?: readonly string[];
  readonly window_seconds?: number;
  readonly has_field_rules: boolean;
  readonly hidden_fields: readonly string[];
  readonly masked_fields: readonly string[];
}

export type FieldState = 'clear' | 'masked' | 'hidden';

const filled = <T>(list: readonly T[] | undefined): readonly T[] | undefined =>
  list?.length ? list : undefined;
const locationOf = ({ file, line }: Origin): Pick<Origin, 'file' | 'line'> => ({ file, line });
const wordFor = (verdict: FieldVerdict): FieldState => (typeof verdict === 'object' ? 'masked' : verdict);

function showEntry({ origin, names, filter, fls, masks }: Grant): ShownEntry {
  const masked = filled(masks?.map(({ field }) => field));
  return {
    ...locationOf(origin),
    patterns: names.patterns,
    dls: filter?.text,
    fls: filled(fls),
    masked_fields: masked,
  };
}

export function showGrant({ role, grant, through }: Granted): ShownGrant {
  return {
    role: role.name,
    ...showEntry(grant),
    through: through && { kind: through.kind, name: through.name },
  };
}

export function showDecision(decision: Decision): ShownDecision {
  if (decision.kind === 'allow') return { allowed: true, granted_by: decision.grantedBy.map(showGrant) };
  const { reason } = decision;
  if (reason.code !== 'excluded') return { allowed: false, denied: reason };
  return {
    allowed: false,
    denied: { code: reason.code, role: reason.role.name, ...locationOf(reason.deny.origin) },
  };
}

export function showShare(share: Share, mapping: Mapping): ShownShare {
  const { documents, fields, window } = share;
  const condition = typeof documents === 'boolean' ? undefined : documents;
  const view = fieldViewOf(fields, mapping, () => true);
  const leaves = fields ? [...mapping.fields.values()].filter(({ path }) => !view.hasObjectAt(path)) : [];
  const byState = Object.groupBy(leaves, (field) => wordFor(view.verdict(field)));
  return {
    documents: condition ? 'filtered' : documents ? 'all' : 'none',
    filter: condition && stringify(condition.toQuery(mapping)),
    inexact: filled(condition?.inexact?.(mapping)),
    unmapped_fields: filled(condition?.unmapped?.(mapping)),
    window_seconds: window?.seconds,
    has_field_rules: fields !== undefined,
    hidden_fields: byState.hidden?.map(({ path }) => path) ?? [],
    masked_fields: byState.masked?.map(({ path }) => path) ?? [],
  };
}

/** A field that is not mapped is judged by its name. */
export function fieldStateOf(field: string, { fields }: Share, mapping: Mapping): FieldState {
  const view = fieldViewOf(fields, mapping, () => true);
  const state = view.visibility(field);
  return wordFor(state === 'absent' ? view.rules.verdict(field) : state);
}

/** A role of any format, in the terms of the core model. */
export function rulesOf(role: Role): object {
  const show = (grant: Grant): object => ({
    levels: grant.levels,
    actions: grant.actions.patterns,
    ...showEntry(grant),
  });
  const filters = [...(role.selects ?? []), ...(role.requires ?? [])];
  return {
    grants: role.grants.map(show),
    denies: filled(role.denies?.map(show)),
    filters: filled(
      filters.map(({ indices, filter }) => ({ patterns: indices.patterns, filter: filter.text })),
    ),
    masked_fields: filled(role.masks?.map(({ field }) => field)),
    capabilities: filled(role.capabilities),
    limits: role.limits,
  };
}

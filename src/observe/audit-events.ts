/** What the audit log says of a request. Fields are picked one by one, so a credential has no way in. */
import type { Refusal } from '../common/refusal.ts';
import { SignInRefusal, type User } from '../identity/model.ts';
import { Denial } from '../pipeline/names/denial.ts';
import type { IncomingRequest } from '../pipeline/request.ts';
import type { Check, Trace } from '../pipeline/trace.ts';
import { splitUrl } from '../pipeline/url.ts';
import type { Share } from '../policy/decision.ts';
import type { AuditCategory, AuditEvent, AuditFields } from '../store/audit-log.ts';

const MAX_ITEMS = 100;
const MAX_TEXT = 1024;
const HEADERS = ['user-agent', 'x-opaque-id', 'x-forwarded-for', 'sgtenant', 'securitytenant'];
const SECRET_PARAMETER = /pass|token|secret|key|auth|jwt|^source$|^scroll_id$/i;

const clip = (text: string): string => text.slice(0, MAX_TEXT).toWellFormed();

function distinct(names: readonly (string | undefined)[]): string[] | undefined {
  const kept = new Set(names.filter((name) => name !== undefined));
  return kept.size === 0 ? undefined : kept.values().take(MAX_ITEMS).map(clip).toArray();
}

/** One event for each category and action, however many items a request has. */
export function eventsOf(trace: Trace, withGranted: boolean): AuditEvent[] {
  const events: AuditEvent[] = [];
  const alike = Map.groupBy(trace.refusals, (each) => `${categoryOf(each)} ${checkOf(each)?.action}`);
  for (const refusals of alike.values()) {
    const first = refusals[0] as Refusal;
    const category = categoryOf(first);
    if (category === undefined) continue;
    const names = nameFields(refusals.flatMap((each) => checkOf(each) ?? []));
    events.push({ audit_category: category, ...names, audit_request_reason: clip(first.message) });
  }
  if (!withGranted || !trace.user) return events;

  const allowed = trace.checks.flat().filter(({ decision }) => decision.kind === 'allow');
  for (const checks of Map.groupBy(allowed, ({ action }) => action).values()) {
    events.push({ audit_category: 'GRANTED_PRIVILEGES', ...nameFields(checks), ...ruleFields(checks) });
  }
  return events.length > 0 ? events : [{ audit_category: 'AUTHENTICATED' }];
}

function checkOf(refusal: Refusal): Check | undefined {
  return refusal instanceof Denial ? refusal.check : undefined;
}

function categoryOf(refusal: Refusal): AuditCategory | undefined {
  if (refusal instanceof SignInRefusal) return refusal.category;
  if (refusal.status === 401) return 'FAILED_LOGIN';
  if (refusal.status !== 403) return undefined;
  const decision = checkOf(refusal)?.decision;
  return decision?.kind === 'deny' && decision.reason.code === 'reserved'
    ? 'SG_INDEX_ATTEMPT'
    : 'MISSING_PRIVILEGES';
}

function nameFields(checks: readonly Check[]): AuditFields {
  return {
    audit_request_privilege: checks[0]?.action,
    audit_trace_indices: distinct(checks.map(({ typed, resource }) => typed ?? resource?.name)),
    audit_trace_resolved_indices: distinct(
      checks.flatMap(({ shares, resource }) => (shares ? [...shares.keys()] : [resource?.name])),
    ),
  };
}

function ruleFields(checks: readonly Check[]): AuditFields {
  const granted = checks.flatMap(({ decision }) => (decision.kind === 'allow' ? decision.grantedBy : []));
  const entries = new Map(granted.map(({ role, grant }) => [grant, role.name]));
  const rules = [...entries]
    .filter(([{ filter, fls, masks }]) => filter ?? fls ?? masks)
    .slice(0, MAX_ITEMS)
    .map(([{ origin, filter, fls, masks }, role]) => ({
      role,
      at: `${origin.file}:${origin.line}`,
      dls: filter && clip(filter.text),
      fls,
      masked_fields: masks?.map(({ field }) => field),
    }));
  const shares = checks.flatMap(({ shares }) => [...(shares ?? [])]);
  const indicesWhere = (test: (share: Share) => boolean): string[] | undefined =>
    distinct(shares.map(([index, share]) => (test(share) ? index : undefined)));
  return {
    audit_request_roles: distinct(granted.map(({ role }) => role.name)),
    audit_request_rules: rules.length > 0 ? rules : undefined,
    audit_trace_document_filtered_indices: indicesWhere(({ documents }) => documents !== true),
    audit_trace_field_filtered_indices: indicesWhere(({ fields }) => fields !== undefined),
  };
}

export function userFields(user: User): AuditFields {
  return {
    audit_request_effective_user: user.name,
    audit_request_effective_user_auth_domain: user.domain,
    audit_request_initiating_user: user.impersonator,
  };
}

export function requestFields(
  { method, url, headers, address }: IncomingRequest,
  trace: Trace,
  status: number,
): AuditFields {
  const [path, query] = splitUrl(url);
  const shown = HEADERS.filter((name) => headers[name] !== undefined);
  return {
    ...(trace.user ? userFields(trace.user) : { audit_request_effective_user: attemptedUser(trace) }),
    audit_request_remote_address: trace.address ?? address,
    audit_rest_request_method: method,
    audit_rest_request_path: clip(path),
    // Parameters are left out until sign-in has said which of them carry credentials.
    audit_rest_request_params: trace.secretParameters && parametersOf(query, trace.secretParameters),
    audit_rest_request_headers: Object.fromEntries(
      shown.map((name) => [name, [clip(String(headers[name]))]]),
    ),
    audit_rest_response_status: status,
  };
}

function attemptedUser({ refusals }: Trace): string {
  return clip(refusals.find((refusal) => refusal instanceof SignInRefusal)?.attemptedUser ?? '<NONE>');
}

function parametersOf(query: string, secrets: readonly string[]): Record<string, string> {
  const pairs = new URLSearchParams(query.replaceAll(';', '&')).entries().take(MAX_ITEMS);
  const isSecret = (name: string): boolean => secrets.includes(name) || SECRET_PARAMETER.test(name);
  return Object.fromEntries(
    pairs.map(([name, value]) => [clip(name), isSecret(name) ? '<REDACTED>' : clip(value)]),
  );
}

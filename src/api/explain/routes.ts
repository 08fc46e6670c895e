/** What a request would do, and what a search would find, for another user or under a draft role. */
import { z } from 'zod';
import { MANAGE } from '../../common/actions.ts';
import { type Json, stringify } from '../../common/json.ts';
import { commaList } from '../../common/lists.ts';
import { malformed } from '../../common/refusal.ts';
import { encodeNames } from '../../engine/names.ts';
import { isRecord } from '../../formats/validate.ts';
import { SignInRefusal } from '../../identity/model.ts';
import { userFields } from '../../observe/audit-events.ts';
import type { ApiCall, Call } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { ownRequest } from '../../pipeline/request.ts';
import { type ApiRow, rows } from '../../pipeline/route.ts';
import { narrow } from '../../pipeline/views/narrow.ts';
import type { Role } from '../../policy/model.ts';
import { InvalidChange } from '../../store/entries.ts';
import { mayManage, OWN, plain, plainReply, validated } from '../bodies.ts';
import { tryDraft } from '../entries/catalogue.ts';
import { dryRunOf } from './dry-run.ts';
import { explanationOf, verdictOf } from './explanation.ts';
import { principalFor, subjectSchema } from './subject.ts';

const DRAFT = '(draft)';

const explainSchema = z.strictObject({
  user: subjectSchema.optional(),
  method: z
    .string()
    .regex(/^[a-z]+$/i)
    .default('GET'),
  path: z.string().min(1),
  headers: z.record(z.string(), z.string().regex(/^[ -~]*$/)).optional(),
});
const previewSchema = z.strictObject({
  user: subjectSchema.optional(),
  role: z.custom(isRecord, 'it must be an object').optional(),
  index: z.string().min(1),
});

/** The member `body` stays as it was parsed, with its numbers and the order of its keys. */
async function readWithRawBody<T>(call: Call, schema: z.ZodType<T>): Promise<T & { body?: Json }> {
  const members = await call.json();
  const body = members.get('body') ?? undefined;
  members.delete('body');
  return { ...validated(schema, plain(members)), body };
}

async function explain(call: ApiCall): Promise<Reply> {
  if (call.dryRun) throw malformed('an explanation cannot be explained');
  const { user = call.user.name, ...question } = await readWithRawBody(call, explainSchema);
  const isOwn = user === call.user.name;
  if (!isOwn) call.requireCluster(MANAGE);
  const caller = isOwn ? call : await principalFor(user, call.permissions, call.engine.traits);
  // The explained request can hold a guess at a password, so it keeps the address that throttling goes by.
  const request = {
    ...ownRequest(question, call.request.signal),
    address: call.trace.address ?? call.request.address,
  };
  const dryRun = await dryRunOf(call.serve, call.services, caller, request);
  const refusals = [dryRun.refusal, ...dryRun.refusedItems];
  call.trace.refusals.push(...refusals.filter((refusal) => refusal instanceof SignInRefusal));
  return plainReply(mayManage(call) ? explanationOf(dryRun, call.view.isAdministrator) : verdictOf(dryRun));
}

function draftRole(call: ApiCall, entry: unknown): Role {
  const { config, problems } = tryDraft(call, 'roles', DRAFT, entry);
  const role = config?.policy.roles.get(DRAFT);
  if (!role) throw new InvalidChange(problems);
  return role;
}

async function preview(call: ApiCall): Promise<Reply> {
  const { permissions, services, trace, dryRun } = call;
  const { user: described, role, index, body = new Map() } = await readWithRawBody(call, previewSchema);
  if (described === undefined && !role) throw malformed('a preview needs a [user], a [role], or both');
  const subject =
    described === undefined ? call : await principalFor(described, permissions, call.engine.traits);
  const wanted = role ? permissions.policy.viewWith(subject.user, [draftRole(call, role)]) : subject.view;
  // With a domain of its own, a preview opens none of that user's ids and uses none of their quota.
  const user = { ...subject.user, domain: 'preview', impersonator: call.user.name };
  const path = `/${encodeNames(commaList(index))}/_search`;
  const request = ownRequest({ method: 'POST', path, body: stringify(body) }, call.request.signal);
  if (!dryRun) {
    const fields = {
      audit_request_privilege: MANAGE,
      audit_trace_indices: [index],
      audit_request_remote_address: trace.address,
    };
    services.audit.write({ audit_category: 'GRANTED_PRIVILEGES', ...userFields(user), ...fields });
  }
  const view = narrow(call.view, wanted, call.environment);
  return call.serve({ user, view, permissions, request, trace, dryRun });
}

export const explainRoutes = rows<ApiRow>(OWN, {
  'POST /_searchwarden/explain': {
    summary: 'Whether their own request would be refused, and why',
    handle: explain,
  },
  'POST /_searchwarden/preview': {
    summary: 'A search as another user, or under a draft role, within their own access',
    cluster: [MANAGE],
    handle: preview,
  },
});

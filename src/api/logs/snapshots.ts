/** Shared snapshots: saved criteria, seen through the sharer's rules and the viewer's own. */
import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { MANAGE, SEARCH } from '../../common/actions.ts';
import { withoutBigints } from '../../common/json.ts';
import { malformed, notFound } from '../../common/refusal.ts';
import type { User } from '../../identity/model.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import { accessTo, resolveTarget } from '../../pipeline/names/target.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { type ApiRow, rows } from '../../pipeline/route.ts';
import { filteredBy, sharedBy } from '../../pipeline/views/derived.ts';
import type { View } from '../../policy/decision.ts';
import type { Holder } from '../../policy/model.ts';
import { requireInPerson } from '../../store/api-keys.ts';
import { recordsOf } from '../../store/records.ts';
import { OWN, plainReply, readBodyAs } from '../bodies.ts';
import { clausesOf, type Criteria, criteriaSchema, indexSchema, wantedOf } from './criteria.ts';
import { find } from './find.ts';
import { searchLogs, searchSchema } from './search.ts';

const MAX_PER_USER = 200;
const DAY = 86_400_000;

interface LogSnapshot {
  readonly shown: Criteria & {
    id: string;
    name: string;
    index: string;
    owner: string;
    created: number;
    expires: number;
  };
  readonly ownerId: string;
  readonly sharer: Holder;
  /** The sharer's filter as it was, so that a later change of their roles cannot lift it. */
  readonly filter: string | undefined;
}

const snapshots = recordsOf<LogSnapshot>({
  name: 'snapshot',
  tags: ({ ownerId }) => [ownerId],
  expires: ({ shown }) => shown.expires,
});

const saveSchema = criteriaSchema.extend({
  name: z.string().trim().min(1).max(200),
  index: indexSchema,
  days: z.int().min(1).max(365).default(30),
});

const idOf = ({ domain, name }: User): string => JSON.stringify([domain, name]);

async function save(call: ApiCall): Promise<Reply> {
  const { user, view, services } = call;
  requireInPerson(user, 'share a snapshot');
  const { days, ...asked } = await readBodyAs(call, saveSchema);
  const wanted = wantedOf(asked.index);
  const { clauses } = await clausesOf(call, wanted, asked);
  // A faulty query is the sharer's to correct, not the viewer's.
  await find(call, wanted, { size: 0, query: { bool: { filter: clauses } } });
  if ((await snapshots(services.store).list(idOf(user))).size >= MAX_PER_USER)
    throw malformed(`you have ${MAX_PER_USER} snapshots; delete one first`);

  const { filter } = await accessTo(call, await resolveTarget(call, wanted));
  const [id, created] = [randomBytes(16).toString('hex'), Date.now()];
  const shown = { id, ...asked, owner: user.name, created, expires: created + days * DAY };
  const sharer = withoutBigints(view.holder) as Holder;
  const snapshot = { shown, ownerId: idOf(user), sharer, filter: filter?.text };
  await snapshots(services.store).update(call, id, () => snapshot);
  return plainReply(shown, 201);
}

async function opened(call: ApiCall): Promise<LogSnapshot> {
  const id = call.variable('id');
  const snapshot = /^[\da-f]{32}$/.test(id) ? await snapshots(call.services.store).get(id) : undefined;
  if (!snapshot) throw notFound('this snapshot has expired or was deleted');
  return snapshot;
}

function viewOfSharer({ permissions: { config, policy } }: ApiCall, { sharer, filter }: LogSnapshot): View {
  const roles = new Set(sharer.roles.flatMap((name) => config.policy.roles.get(name) ?? []));
  const view = policy.viewWith(sharer, [...roles]);
  return filter === undefined ? view : filteredBy(view, filter);
}

async function search(call: ApiCall): Promise<Reply> {
  const snapshot = await opened(call);
  const asked = await readBodyAs(call, searchSchema);
  const view = sharedBy(viewOfSharer(call, snapshot), call.view);
  return searchLogs(call.with({ view }), wantedOf(snapshot.shown.index), asked, snapshot.shown);
}

async function list({ services, user }: ApiCall): Promise<Reply> {
  const found = Array.from((await snapshots(services.store).list(idOf(user))).values(), ({ shown }) => shown);
  return plainReply({ snapshots: found.sort((a, b) => b.created - a.created) });
}

async function remove(call: ApiCall): Promise<Reply> {
  const { ownerId, shown } = await opened(call);
  if (ownerId !== idOf(call.user)) call.requireCluster(MANAGE);
  await snapshots(call.services.store).update(call, shown.id, () => undefined);
  return plainReply({ deleted: true });
}

const PATH = '/_searchwarden/logs/snapshots';

export const logSnapshotRoutes = rows<ApiRow>(OWN, {
  [`POST ${PATH}`]: { summary: 'Shares a search, with their filter', handle: save },
  [`GET ${PATH}`]: { summary: 'Their own snapshots', handle: list },
  [`GET ${PATH}/{id}`]: {
    summary: "A snapshot's criteria",
    handle: async (call) => plainReply((await opened(call)).shown),
  },
  [`DELETE ${PATH}/{id}`]: { summary: 'Their own', handle: remove },
  [`POST ${PATH}/{id}/search`]: {
    summary: 'What both they and the sharer may see',
    action: SEARCH,
    handle: search,
  },
});

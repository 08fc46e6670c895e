/** Shared snapshots: saved criteria, seen through the sharer's rules and the viewer's own. */
import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { RawJson } from '../../common/json.ts';
import { malformed } from '../../common/refusal.ts';
import { withoutBigints } from '../../formats/search-guard/variables.ts';
import type { User } from '../../identity/model.ts';
import type { Call } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/model.ts';
import type { Route } from '../../pipeline/route.ts';
import { SEARCH, sightFor } from '../../pipeline/sight.ts';
import { resolveTarget } from '../../pipeline/target.ts';
import type { View } from '../../policy/decision.ts';
import { cutTo } from '../../policy/delegation.ts';
import { allOf } from '../../policy/documents.ts';
import type { Holder } from '../../policy/model.ts';
import { shareWith } from '../../policy/shares.ts';
import { requireInPerson } from '../../store/api-keys.ts';
import { recordsOf } from '../../store/records.ts';
import { MANAGE, notFound, own, plainReply, readBody } from '../bodies.ts';
import { clausesOf, type Criteria, criteriaSchema, find, indexSchema, wantedOf } from './criteria.ts';
import { searchLogs, searchSchema } from './search.ts';

const MAX_PER_USER = 200;
const DAY = 86_400_000;

interface Snapshot {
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

const snapshots = recordsOf<Snapshot>({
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

async function save(call: Call): Promise<Reply> {
  const { user, view, services } = call;
  requireInPerson(user, 'share a snapshot');
  const { days, ...asked } = await readBody(call, saveSchema);
  const wanted = wantedOf(asked.index);
  const { clauses } = await clausesOf(call, wanted, asked);
  // A faulty query is the sharer's to correct, not the viewer's.
  await find(call, wanted, { size: 0, query: { bool: { filter: clauses } } });
  if ((await snapshots(services).list(idOf(user))).size >= MAX_PER_USER)
    throw malformed(`you have ${MAX_PER_USER} snapshots; delete one first`);

  const { filter } = await sightFor(call, await resolveTarget(call, wanted));
  const [id, created] = [randomBytes(16).toString('hex'), Date.now()];
  const shown = { id, ...asked, owner: user.name, created, expires: created + days * DAY };
  const sharer = withoutBigints(view.holder) as Holder;
  const snapshot = { shown, ownerId: idOf(user), sharer, filter: filter?.text };
  await snapshots(services).update(call, id, () => snapshot);
  return plainReply(shown, 201);
}

async function opened(call: Call): Promise<Snapshot> {
  const id = call.variable('id');
  const snapshot = /^[\da-f]{32}$/.test(id) ? await snapshots(call.services).get(id) : undefined;
  if (!snapshot) throw notFound('this snapshot has expired or was deleted');
  return snapshot;
}

function viewOfSharer({ permissions: { config, policy } }: Call, { sharer, filter }: Snapshot): View {
  const roles = new Set(sharer.roles.flatMap((name) => config.policy.roles.get(name) ?? []));
  const view = policy.viewWith(sharer, [...roles]);
  if (filter === undefined) return view;
  const kept = { key: filter, toQuery: () => new RawJson(filter) };
  return {
    ...view,
    isAdministrator: false,
    shareOf(action, index) {
      const { documents, fields, window } = view.shareOf(action, index);
      return shareWith(allOf([documents, kept]), fields, window);
    },
  };
}

async function search(call: Call): Promise<Reply> {
  const snapshot = await opened(call);
  const asked = await readBody(call, searchSchema);
  const sharer = viewOfSharer(call, snapshot);
  // A snapshot that names no index covers the sharer's default ones, not the viewer's.
  const view = { ...cutTo(call.view, sharer), defaultIndices: sharer.defaultIndices };
  return searchLogs(call.with({ view }), wantedOf(snapshot.shown.index), asked, snapshot.shown);
}

async function list({ services, user }: Call): Promise<Reply> {
  const found = Array.from((await snapshots(services).list(idOf(user))).values(), ({ shown }) => shown);
  return plainReply({ snapshots: found.sort((a, b) => b.created - a.created) });
}

async function remove(call: Call): Promise<Reply> {
  const { ownerId, shown } = await opened(call);
  if (ownerId !== idOf(call.user)) call.requireCluster(MANAGE);
  await snapshots(call.services).update(call, shown.id, () => undefined);
  return plainReply({ deleted: true });
}

const row = (method: string, tail: string, summary: string, handle: Route['handle']): Route =>
  own({ methods: [method], paths: [`/_searchwarden/logs/snapshots${tail}`], summary, handle });

export const snapshotRoutes: Route[] = [
  row('POST', '', 'Shares a search, with their filter', save),
  row('GET', '', 'Their own snapshots', list),
  row('GET', '/{id}', "A snapshot's criteria", async (call) => plainReply((await opened(call)).shown)),
  row('DELETE', '/{id}', 'Their own', remove),
  { ...row('POST', '/{id}/search', 'What both they and the sharer may see', search), action: SEARCH },
];

/** The state of the store, and its repair. The engine's own routes do not reach these indices. */
import { z } from 'zod';
import { asList, dig } from '../common/json.ts';
import { parseReply } from '../common/json-edit.ts';
import { forbidden } from '../common/refusal.ts';
import type { EngineReply } from '../engine/model.ts';
import type { Call } from '../pipeline/call.ts';
import type { Reply } from '../pipeline/model.ts';
import type { Route } from '../pipeline/route.ts';
import { withQuery } from '../pipeline/url.ts';
import { apiKeys } from '../store/api-keys.ts';
import { INDICES, stopIfDryRun } from '../store/documents.ts';
import { entryStore } from '../store/entries.ts';
import { checked, managed, notFound, plainReply, readBody } from './bodies.ts';

const PATH = '/_searchwarden/store';
const BACKED_UP = [INDICES.entries, INDICES.records].join();
const IF_THERE = [['ignore_unavailable', 'true']] as const;

const partSchema = z.object({ part: z.enum(['entries', 'records', 'notice']) });
const nameSchema = z.string().regex(/^(?![_.])./, 'must not be empty, or begin with a dot or an underscore');
const backupSchema = z.strictObject({ repository: nameSchema, snapshot: nameSchema });

async function inspect({ services }: Call): Promise<Reply> {
  return plainReply(await entryStore(services).inspect());
}

async function settle(call: Call, how: 'writeBack' | 'accept'): Promise<void> {
  const { services } = call;
  await entryStore(services)[how](call);
  await apiKeys(services)
    .deleteRevived()
    .catch((err: unknown) => services.log.warn({ err }, 'revoked API keys could not be looked for'));
}

/** It goes on when the client has left, so that no restore leaves the indices closed. */
function open(call: Call): Promise<EngineReply> {
  stopIfDryRun(call, INDICES.entries);
  const path = withQuery(`/${Object.values(INDICES).join()}/_open`, IF_THERE);
  return call.services.engine.fetch({ method: 'POST', path });
}

function remove(call: Call): Promise<EngineReply> {
  const { part } = checked(partSchema, { part: call.variable('part') });
  return call.send({ method: 'DELETE', path: `/${INDICES[part]}`, parameters: IF_THERE });
}

/** The engine restores only over a closed index. */
async function restore(call: Call): Promise<EngineReply> {
  const { repository, snapshot } = await readBody(call, backupSchema);
  try {
    const closed = await call.send({ method: 'POST', path: `/${BACKED_UP}/_close`, parameters: IF_THERE });
    if (closed.status !== 200) return closed;
    const reply = await call.send({
      method: 'POST',
      path: `/_snapshot/${encodeURIComponent(repository)}/${encodeURIComponent(snapshot)}/_restore`,
      parameters: [['wait_for_completion', 'true']],
      body: JSON.stringify({ indices: BACKED_UP, ignore_unavailable: true, include_global_state: false }),
    });
    if (reply.status === 200 && asList(dig(parseReply(reply.body), 'snapshot', 'indices')).length === 0)
      throw notFound(`the snapshot [${snapshot}] holds no index of the store`);
    return reply;
  } finally {
    await open(call);
  }
}

/** A step gives the engine's reply where it has one. Unless that is an error, the answer is the state. */
function repair(
  method: string,
  name: string,
  summary: string,
  step: (call: Call) => Promise<EngineReply | void>,
): Route {
  return managed({
    methods: [method],
    paths: [`${PATH}/${name}`],
    summary: `${summary}; for administrators`,
    changes: 'anything',
    async handle(call) {
      if (!call.view.isAdministrator) throw forbidden('only an administrator can repair the store');
      const reply = await step(call);
      if (reply && reply.status >= 300) return { status: reply.status, body: reply.body };
      const by = { author: call.user, address: call.trace.address };
      call.services.audit.configChange({ ...by, operation: 'UPDATE', type: 'store', name: call.path() });
      return inspect(call);
    },
  });
}

export const storeRoutes: Route[] = [
  managed({ methods: ['GET'], paths: [PATH], summary: 'The state of the store', handle: inspect }),
  repair('POST', 'write-back', 'Saves the entries that this replica kept', (call) =>
    settle(call, 'writeBack'),
  ),
  repair('POST', 'accept', 'Puts in force what the store holds', (call) => settle(call, 'accept')),
  repair('POST', 'open', "Opens the store's indices", open),
  repair('POST', 'restore', "Restores the store's indices from a snapshot", restore),
  repair('DELETE', 'indices/{part}', 'Deletes one index of the store', remove),
];

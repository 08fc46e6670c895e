/** The state of the store, and its repair. The engine's own routes do not reach these indices. */
import { z } from 'zod';
import { asList, dig } from '../common/json.ts';
import { parseReply } from '../common/json-edit.ts';
import { notFound } from '../common/refusal.ts';
import type { EngineReply } from '../engine/model.ts';
import type { ApiCall, Call, EngineCall } from '../pipeline/call.ts';
import { requireStoreIndices } from '../pipeline/names/allowed.ts';
import { pathAfterCheck, pathTo } from '../pipeline/outgoing.ts';
import type { Reply } from '../pipeline/reply.ts';
import { type ApiRow, rows } from '../pipeline/route.ts';
import { apiKeys } from '../store/api-keys.ts';
import { INDICES, stopIfDryRun } from '../store/documents.ts';
import { MANAGED, plainReply, readBodyAs, validated } from './bodies.ts';

const IF_THERE = [['ignore_unavailable', 'true']] as const;

const partSchema = z.object({ part: z.enum(['entries', 'records', 'notice']) });
const nameSchema = z.string().regex(/^(?![_.])./, 'must not be empty, or begin with a dot or an underscore');
const backupSchema = z.strictObject({ repository: nameSchema, snapshot: nameSchema });

async function inspect({ services }: ApiCall): Promise<Reply> {
  return plainReply(await services.store.inspect());
}

async function reconcile(call: ApiCall, how: 'writeBack' | 'accept'): Promise<void> {
  const { services } = call;
  await services.store[how](call);
  await apiKeys(services.store)
    .deleteRevived()
    .catch((err: unknown) => services.log.warn({ err }, 'revoked API keys could not be looked for'));
}

/** Opens the store's indices, even if the client has left, so that no restore leaves them closed. */
function open(call: EngineCall): Promise<EngineReply> {
  stopIfDryRun(call, INDICES.entries);
  const path = pathTo(Object.values(requireStoreIndices(call)), '/_open?ignore_unavailable=true');
  return call.engine.fetch({ method: 'POST', path });
}

function remove(call: Call): Promise<EngineReply> {
  const { part } = validated(partSchema, { part: call.variable('part') });
  return call.send({
    method: 'DELETE',
    path: pathTo([requireStoreIndices(call)[part]], ''),
    parameters: IF_THERE,
  });
}

/** The engine restores only over a closed index. */
async function restore(call: ApiCall): Promise<EngineReply> {
  const { repository, snapshot } = await readBodyAs(call, backupSchema);
  const { entries, records } = requireStoreIndices(call);
  const names = [entries, records];
  try {
    const closed = await call.send({ method: 'POST', path: pathTo(names, '/_close'), parameters: IF_THERE });
    if (closed.status !== 200) return closed;
    const reply = await call.send({
      method: 'POST',
      path: pathAfterCheck(
        { names },
        `/_snapshot/${encodeURIComponent(repository)}/${encodeURIComponent(snapshot)}/_restore`,
      ),
      parameters: [['wait_for_completion', 'true']],
      body: JSON.stringify({ indices: names.join(), ignore_unavailable: true, include_global_state: false }),
    });
    if (reply.status === 200 && asList(dig(parseReply(reply.body), 'snapshot', 'indices')).length === 0)
      throw notFound(`the snapshot [${snapshot}] holds no index of the store`);
    return reply;
  } finally {
    await open(call);
  }
}

/** A step gives the engine's reply where it has one. Unless that is an error, the answer is the state. */
function repair(summary: string, step: (call: ApiCall) => Promise<EngineReply | void>): ApiRow {
  return {
    summary: `${summary}; for administrators`,
    changes: 'anything',
    async handle(call) {
      requireStoreIndices(call);
      const reply = await step(call);
      if (reply && reply.status >= 300) return { status: reply.status, body: reply.body };
      const by = { author: call.user, address: call.trace.address };
      call.services.audit.configChange({ ...by, operation: 'UPDATE', type: 'store', name: call.path() });
      return inspect(call);
    },
  };
}

const PATH = '/_searchwarden/store';

export const storeRoutes = rows<ApiRow>(MANAGED, {
  [`GET ${PATH}`]: { summary: 'The state of the store', handle: inspect },
  [`POST ${PATH}/write-back`]: repair('Saves the entries that this replica kept', (call) =>
    reconcile(call, 'writeBack'),
  ),
  [`POST ${PATH}/accept`]: repair('Puts in force what the store holds', (call) => reconcile(call, 'accept')),
  [`POST ${PATH}/open`]: repair("Opens the store's indices", open),
  [`POST ${PATH}/restore`]: repair("Restores the store's indices from a snapshot", restore),
  [`DELETE ${PATH}/indices/{part}`]: repair('Deletes one index of the store', remove),
});

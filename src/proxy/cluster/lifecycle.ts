/** A lifecycle policy deletes and renames the indices that follow it, whoever they belong to. */
import { asList, asTexts, dig, type Json, type JsonMap } from '../../common/json.ts';
import { words } from '../../common/lists.ts';
import { unsupported } from '../../common/refusal.ts';
import type { Call, EngineCall } from '../../pipeline/call.ts';
import { valuesOf } from '../../rewrite/cluster/bodies.ts';
import { entriesOf } from '../../rewrite/metadata/members.ts';
import { successBody } from '../metadata/gather.ts';
import { requireNoRulesAtAll, requireWithin } from './bounds.ts';
import { oneName } from './relay.ts';

/** The allowed actions. Others give an index a name of the policy's choosing, search it, or send data out. */
const PLAIN_ISM_ACTIONS = words(`allocation close delete force_merge index_priority open read_only read_write
  replica_count retry rollover timeout`);

/** Undefined if there is no such policy. The 400 of an engine without lifecycle management is thrown. */
async function storedPolicy(
  call: EngineCall,
  path: '/_ilm/policy' | '/_plugins/_ism/policies',
  name: string,
): Promise<Json | undefined> {
  const reply = await call.ask({ method: 'GET', path: `${path}/${encodeURIComponent(name)}` });
  return reply.status === 404 ? undefined : successBody(reply);
}

export async function checkIlmPolicy(call: Call, body: JsonMap): Promise<void> {
  const name = oneName(call);
  if (valuesOf(body, 'shrink', 'searchable_snapshot', 'downsample').length > 0)
    requireNoRulesAtAll(call, 'a policy that gives indices new names');
  const users = dig(await storedPolicy(call, '/_ilm/policy', name), name, 'in_use_by');
  const { names } = await call.catalog.check();
  const owners = asTexts(dig(users, 'indices'), 'indices').map((each) => {
    const index = names.get(each);
    return (index?.kind === 'index' ? index.stream?.name : undefined) ?? each;
  });
  await requireWithin(call, [...new Set(owners)], `what the policy [${name}] applies to`);
}

export async function checkIsmPolicy(call: Call, body: JsonMap): Promise<void> {
  const name = oneName(call);
  const patternsOf = (policy: Json | undefined): string[] =>
    valuesOf(policy, 'index_patterns').flatMap((list) => asTexts(list, 'index_patterns'));
  const actions = valuesOf(body, 'actions').flatMap(asList).flatMap(entriesOf);
  const [odd] = actions.find(([action]) => !PLAIN_ISM_ACTIONS.includes(action)) ?? [];
  if (odd !== undefined) throw unsupported(`the policy action [${odd}]`, 'ask an administrator');
  const old = await storedPolicy(call, '/_plugins/_ism/policies', name);
  const patterns = [...patternsOf(old), ...patternsOf(body)];
  await requireWithin(call, patterns, `what the policy [${name}] applies to`);
}

/** Runs the searches of the log routes as the user, through the same code as `_search`. */
import { asList, asMap, dig, type Json, type JsonOut, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { Refusal } from '../../common/refusal.ts';
import type { EngineReply } from '../../engine/model.ts';
import type { Call } from '../../pipeline/call.ts';
import type { Wanted } from '../../pipeline/names/target.ts';
import { bytesOf } from '../../pipeline/reply.ts';
import { REENCODE } from '../../proxy/read/retry.ts';
import { runSearch } from '../../proxy/read/search.ts';

/** Searches as the user. A failure, even of one shard, is thrown. */
export async function find(
  call: Call,
  wanted: Wanted,
  body: JsonOut,
  options: Readonly<Record<string, string>> = {},
): Promise<Json> {
  const parameters = new Map([
    REENCODE,
    ['allow_partial_search_results', 'false'],
    ...Object.entries(options),
  ]);
  const asked = call.parseObject(Buffer.from(stringify(body)));
  const reply = await runSearch(call.with({ parameters }), wanted, asked);
  return bodyOrThrow({ status: reply.status, body: await bytesOf(reply) });
}

export function bodyOrThrow({ status, body }: Pick<EngineReply, 'status' | 'body'>): Json {
  const answer = parseReply(body);
  if (status < 300) return answer;
  const [cause = dig(answer, 'error')] = asList(dig(answer, 'error', 'root_cause'));
  const [type, reason] = [dig(cause, 'type'), dig(cause, 'reason')];
  throw new Refusal(
    status,
    typeof type === 'string' ? type : 'exception',
    typeof reason === 'string' ? reason : `the engine answered ${status}`,
  );
}

export function hitsOf(found: Json): Json[] {
  return asList(dig(found, 'hits', 'hits'));
}

/** Sort values are left out: a tail's would tell how many documents lie between two hits. */
export function shownHit(hit: Json): JsonOut {
  const members = asMap(hit, 'hit');
  return { _index: members.get('_index'), _id: members.get('_id'), _source: members.get('_source') ?? {} };
}

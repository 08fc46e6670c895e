/** Keeps a cursor on each shard that a tail covers. Nothing that is read here reaches the user. */
import type { Snapshot } from '../../catalog/model.ts';
import { asList, asNumber, dig, type Json, type JsonOut, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { unavailable } from '../../common/refusal.ts';
import type { ApiCall, EngineCall } from '../../pipeline/call.ts';
import type { AllowedName } from '../../pipeline/names/allowed.ts';
import type { Target } from '../../pipeline/names/target.ts';
import { multiSearchOf, pathTo, uncheckedPath } from '../../pipeline/outgoing.ts';
import { Cursor, type Progress } from './cursor.ts';
import { hitsOf } from './find.ts';

interface Copy {
  readonly seq_no?: { readonly max_seq_no: number; readonly local_checkpoint: number };
  readonly refresh?: { readonly external_total: number };
}
type Statistics = Map<string, { readonly uuid: string; readonly shards?: Record<string, Copy[]> }>;

interface Followed {
  uuid?: string;
  /** The index was created during the tail, so it is read from its start. */
  isNew: boolean;
  readonly cursors: Map<string, Cursor>;
}

export interface Due {
  readonly cursor: Cursor;
  readonly progress: Progress;
}

const STATISTICS = new Map([
  ['level', 'shards'],
  ['expand_wildcards', 'open,hidden'],
  ['filter_path', 'indices.*.uuid,indices.*.shards.*.seq_no,indices.*.shards.*.refresh.external_total'],
]);

export function preferenceOf({ shard }: Cursor): string {
  return `_shards:${shard}`;
}

/** An index has no mapping, even of this field, before its first document. */
export function byNumber(order: 'asc' | 'desc'): JsonOut {
  return [{ _seq_no: { order, unmapped_type: 'long' } }];
}

export function numberOf(hit: Json | undefined): number {
  return hit === undefined ? -1 : asNumber(asList(dig(hit, 'sort'))[0], '_seq_no');
}

export class Shards {
  #indices = new Map<AllowedName, Followed>();
  #snapshot: Snapshot | undefined;

  /** The shards that have changed since they were last read to their end. */
  async due(call: ApiCall, target: Target): Promise<Due[]> {
    const open = target.indices.filter(({ closed }) => !closed);
    const isNew = (name: string): boolean => this.#snapshot?.names.has(name) === false;
    this.#indices = new Map(
      open.map(({ name }) => [name, this.#indices.get(name) ?? { isNew: isNew(name), cursors: new Map() }]),
    );
    this.#snapshot = target.snapshot;
    if (open.length === 0) return [];

    const statistics = await statisticsOf(call, target);
    const all: Due[] = [];
    const unstarted: Cursor[] = [];
    for (const [name, followed] of this.#indices) {
      const { uuid = followed.uuid, shards = {} } = statistics.get(name) ?? {};
      if ((followed.uuid ?? uuid) !== uuid) {
        followed.isNew = true;
        followed.cursors.clear();
      }
      followed.uuid = uuid;
      for (const [shard, copies] of Object.entries(shards)) {
        const progress = progressOf(copies);
        const known = followed.cursors.get(shard);
        const cursor = known ?? new Cursor(name, shard, -1);
        if (known || followed.isNew || progress.highest < 0) followed.cursors.set(shard, cursor);
        else unstarted.push(cursor);
        all.push({ cursor, progress });
      }
    }
    await skipToEnd(call, unstarted);
    for (const cursor of unstarted) this.#indices.get(cursor.index)?.cursors.set(cursor.shard, cursor);

    return all.filter(
      ({ cursor, progress }) => progress.highest >= 0 && cursor.signature !== progress.signature,
    );
  }
}

async function statisticsOf(call: EngineCall, { path }: Target): Promise<Statistics> {
  const stats = path ? pathTo(path, '/_stats/refresh') : uncheckedPath('/_all/_stats/refresh');
  const reply = await call.ask({ method: 'GET', path: stats, parameters: STATISTICS });
  if (reply.status !== 200) throw unavailable('the engine did not say how far its shards are');
  const { indices = {} } = JSON.parse(reply.body.toString() || '{}') as { indices?: object };
  return new Map(Object.entries(indices));
}

function progressOf(copies: readonly Copy[]): Progress {
  return {
    signature: copies
      .map((copy) => `${copy.seq_no?.max_seq_no}/${copy.refresh?.external_total}`)
      .sort()
      .join(),
    checkpoint: Math.min(...copies.map((copy) => copy.seq_no?.local_checkpoint ?? -1)),
    highest: Math.max(...copies.map((copy) => copy.seq_no?.max_seq_no ?? -1)),
  };
}

/** Moves each cursor past the last searchable document, which may be well before the last one written. */
async function skipToEnd(call: EngineCall, cursors: readonly Cursor[]): Promise<void> {
  if (cursors.length === 0) return;
  const last = stringify({ size: 1, sort: byNumber('desc'), _source: false, track_total_hits: false });
  const items = cursors.map((cursor) => ({
    names: [cursor.index],
    options: [['preference', preferenceOf(cursor)] as const],
    body: last,
  }));
  const reply = await call.ask(multiSearchOf(items));
  const answers = asList(dig(parseReply(reply.body), 'responses'));
  cursors.forEach((cursor, at) => {
    const answer = answers[at] ?? null;
    if (dig(answer, '_shards', 'failed') !== 0) throw unavailable('a shard cannot be searched just now');
    cursor.skipTo(numberOf(hitsOf(answer)[0]));
  });
}

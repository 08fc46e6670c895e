/** Our own documents in the engine. Each carries a format version, and is only ever replaced as it was read. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal, unavailable } from '../common/refusal.ts';
import { RESERVED_PREFIX } from '../common/system-names.ts';
import { type Engine, WouldSend } from '../engine/model.ts';

export const INDICES = {
  entries: RESERVED_PREFIX,
  records: `${RESERVED_PREFIX}-records`,
  notice: `${RESERVED_PREFIX}-notice`,
} as const;

const FORMAT = 1;
const RETRY_MILLISECONDS = 20_000;
const PAGE = 1000;
const SWEPT_AT_ONCE = 10;
/** Asked of the node itself, which answers without a cluster manager. */
const IDENTITY = '/_settings/index.uuid,index.history.uuid?flat_settings=true&local=true';
const IF_BLOCKED = '; until it accepts writes, shut users out with sg_blocks.yml in the permissions folder';

const DEFINITION = {
  settings: {
    hidden: true,
    number_of_shards: 1,
    auto_expand_replicas: '0-2',
    // Somebody's index template may match our names.
    default_pipeline: '_none',
    final_pipeline: '_none',
  },
  mappings: {
    dynamic: false,
    properties: { id: { type: 'keyword' }, tags: { type: 'keyword' }, expires: { type: 'long' } },
  },
};

export interface Version {
  readonly _seq_no: number;
  readonly _primary_term: number;
}

export interface Content<Value> {
  readonly value: Value;
  /** What `search` can find it by. */
  readonly tags?: readonly string[];
  /** When it may be deleted, in epoch milliseconds. */
  readonly expires?: number;
  /** Text beside the value, which a reader may ignore. */
  readonly notes?: string;
}

export interface Found<Value> extends Content<Value>, Version {}

interface Hit extends Version {
  readonly _id: string;
  readonly _source: Content<string> & { readonly format: unknown };
}

interface Answer extends Hit {
  readonly found?: boolean;
  readonly error?: { type: string; reason: string };
  readonly hits: { hits: Hit[] };
}

export class NewerFormat extends Refusal {
  constructor(id: string) {
    super(
      503,
      'service_unavailable_exception',
      `[${id}] was stored by a newer Searchwarden; upgrade this one`,
    );
  }
}

export function isSameVersion(a: Version | undefined, b: Version | undefined): boolean {
  return a?._seq_no === b?._seq_no && a?._primary_term === b?._primary_term;
}

/** Repeats an attempt for as long as it gives undefined, which means that another writer came first. */
export async function untilWritten<Result>(attempt: () => Promise<Result | undefined>): Promise<Result> {
  const deadline = performance.now() + RETRY_MILLISECONDS;
  for (let round = 1; performance.now() < deadline; round++) {
    const result = await attempt();
    if (result !== undefined) return result;
    await sleep(Math.random() * Math.min(round * 20, 200));
  }
  throw unavailable('too many changes are being made at once; this one was not made');
}

/** A request that is only being explained ends here. */
export function stopIfDryRun({ dryRun }: { readonly dryRun: boolean }, index: string): void {
  if (dryRun) throw new WouldSend({ method: 'PUT', path: `/${index}` });
}

/** An index that is created by its first write, and is empty until then. */
export class OwnIndex {
  readonly #engine: Engine;
  readonly #name: string;

  constructor(engine: Engine, name: string) {
    this.#engine = engine;
    this.#name = name;
  }

  /** Changes when the index is created anew or restored. Undefined when it does not exist. */
  async identity(): Promise<string | undefined> {
    const answer = await this.#ask<Record<string, { settings: Record<string, string> }>>('GET', IDENTITY);
    const settings = Object.values(answer ?? {})[0]?.settings;
    return settings && `${settings['index.uuid']}/${settings['index.history.uuid'] ?? ''}`;
  }

  /** Returns the index's identity, or undefined while another writer is still creating it. */
  async create(): Promise<string | undefined> {
    await this.#ask('PUT', '', DEFINITION);
    return this.identity();
  }

  async versionOf(id: string): Promise<Version | undefined> {
    const answer = await this.#ask('GET', `/_doc/${encodeURIComponent(id)}?_source=false`);
    return answer?.found ? answer : undefined;
  }

  async read<Value>(id: string): Promise<Found<Value> | undefined> {
    const answer = await this.#ask('GET', `/_doc/${encodeURIComponent(id)}`);
    return answer?.found ? decode(answer) : undefined;
  }

  /** Gives undefined, and writes nothing, when the document is no longer as it was. */
  async write(id: string, content: Content<unknown>, was: Version | undefined): Promise<Version | undefined> {
    if (!was && !(await this.identity())) await this.create();
    // The value is stored as text, so that the engine cannot reject or map its keys.
    const source = { ...content, format: FORMAT, id, value: JSON.stringify(content.value) };
    const written = await this.#ask('PUT', pathIf(id, was), source);
    return written && { _seq_no: written._seq_no, _primary_term: written._primary_term };
  }

  async delete(id: string, was: Version): Promise<boolean> {
    return (await this.#ask('DELETE', pathIf(id, was))) !== undefined;
  }

  /** Every document that has all of these tags, by id. */
  async search<Value>(tags: readonly string[]): Promise<Map<string, Found<Value>>> {
    const query = { bool: { filter: tags.map((tag) => ({ term: { tags: tag } })) } };
    const found = new Map<string, Found<Value>>();
    for (let after: string[] | undefined; ;) {
      const body = { query, size: PAGE, sort: ['id'], search_after: after, seq_no_primary_term: true };
      const answer = await this.#ask('POST', '/_search?allow_partial_search_results=false', body);
      for (const hit of answer?.hits.hits ?? []) found.set(hit._id, decode(hit));
      const last = answer?.hits.hits[PAGE - 1];
      if (!last) return found;
      after = [last._id];
    }
  }

  /** Deletes a few, so that no caller waits long. True when there may be more. */
  async deleteExpired(): Promise<boolean> {
    const query = { range: { expires: { lt: Date.now() } } };
    const body = { query, size: SWEPT_AT_ONCE, _source: false, seq_no_primary_term: true };
    const hits = (await this.#ask('POST', '/_search', body))?.hits.hits ?? [];
    await Promise.all(hits.map((hit) => this.delete(hit._id, hit)));
    return hits.length === SWEPT_AT_ONCE;
  }

  /** Undefined when the index does not exist, or another writer came first. */
  async #ask<Body = Answer>(method: string, path: string, body?: object): Promise<Body | undefined> {
    const reply = await this.#engine.fetch({
      method,
      path: `/${this.#name}${path}`,
      headers: body && { 'content-type': 'application/json' },
      body: body && JSON.stringify(body),
      repeatable: method === 'GET',
    });
    const answer = JSON.parse(reply.body.toString()) as Answer;
    if (reply.status < 300 || (reply.status === 404 && answer.found === false)) return answer as Body;
    const { type = `status ${reply.status}`, reason = '' } = answer.error ?? {};
    if (/^(index_not_found|version_conflict_engine|resource_already_exists)_exception$/.test(type)) return;
    const advice = type === 'cluster_block_exception' && method === 'PUT' ? IF_BLOCKED : '';
    throw unavailable(
      `the engine refused Searchwarden the use of [${this.#name}]: ${type} ${reason}${advice}`,
    );
  }
}

function pathIf(id: string, was: Version | undefined): string {
  const condition = was ? `if_seq_no=${was._seq_no}&if_primary_term=${was._primary_term}` : 'op_type=create';
  return `/_doc/${encodeURIComponent(id)}?refresh=true&${condition}`;
}

function decode<Value>({ _id, _seq_no, _primary_term, _source }: Hit): Found<Value> {
  if (_source.format !== FORMAT && _source.format !== undefined) throw new NewerFormat(_id);
  const { value, tags, expires, notes } = _source;
  try {
    return { _seq_no, _primary_term, tags, expires, notes, value: JSON.parse(value) as Value };
  } catch {
    // The parser's own message would quote the text, which holds hashes.
    throw unavailable(`the stored document [${_id}] is damaged`);
  }
}

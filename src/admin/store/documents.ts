/** Our own documents in the engine. Each carries a format version, and is only ever replaced as it was read. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal, unavailable } from '../../common/refusal.ts';
import type { Engine } from '../../engine/model.ts';
import { WouldSend } from '../../routes/call.ts';

const FORMAT = 1;
const RETRY_MILLISECONDS = 20_000;
const PAGE = 1000;
const SWEPT_AT_ONCE = 10;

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

/** An index that is created by its first write, and is empty until then. */
export class OwnIndex {
  readonly #engine: Engine;
  readonly #name: string;

  constructor(engine: Engine, name: string) {
    this.#engine = engine;
    this.#name = name;
  }

  /** A request that is only being explained ends here. */
  stopIfDryRun({ dryRun }: { readonly dryRun: boolean }): void {
    if (dryRun) throw new WouldSend({ method: 'PUT', path: `/${this.#name}` });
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
    if (!was && !(await this.#ask('GET', '/_settings'))) await this.#ask('PUT', '', DEFINITION);
    // As text, the value's keys are nothing that the engine could object to.
    const source = { ...content, format: FORMAT, id, value: JSON.stringify(content.value) };
    return this.#ask('PUT', pathIf(id, was), source);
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
  async #ask(method: string, path: string, body?: object): Promise<Answer | undefined> {
    const reply = await this.#engine.fetch({
      method,
      path: `/${this.#name}${path}`,
      headers: body && { 'content-type': 'application/json' },
      body: body && JSON.stringify(body),
      repeatable: method === 'GET',
    });
    const answer = JSON.parse(reply.body.toString()) as Answer;
    if (reply.status < 300 || (reply.status === 404 && answer.found === false)) return answer;
    const { type = `status ${reply.status}`, reason = '' } = answer.error ?? {};
    if (/^(index_not_found|version_conflict_engine|resource_already_exists)_exception$/.test(type)) return;
    throw unavailable(`the engine refused Searchwarden the use of [${this.#name}]: ${type} ${reason}`);
  }
}

function pathIf(id: string, was: Version | undefined): string {
  const condition = was ? `if_seq_no=${was._seq_no}&if_primary_term=${was._primary_term}` : 'op_type=create';
  return `/_doc/${encodeURIComponent(id)}?refresh=true&${condition}`;
}

function decode<Value>({ _id, _seq_no, _primary_term, _source }: Hit): Found<Value> {
  if (_source.format !== FORMAT) throw new NewerFormat(_id);
  const { value, tags, expires } = _source;
  return { _seq_no, _primary_term, tags, expires, value: JSON.parse(value) as Value };
}

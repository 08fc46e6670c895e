/** Searches a test file's sample documents in a real engine, without touching the indices that they stand for. */
import { randomBytes } from 'node:crypto';
import type { IndexInfo } from '../../catalog/model.ts';
import { asList, asText, dig } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { malformed } from '../../common/refusal.ts';
import { serveSignedIn } from '../../pipeline/pipeline.ts';
import { bytesOf } from '../../pipeline/reply.ts';
import { ownRequest } from '../../pipeline/request.ts';
import type { Services } from '../../pipeline/services.ts';
import { newTrace } from '../../pipeline/trace.ts';
import { judgingAs } from '../../pipeline/views/derived.ts';
import type { Principal } from '../../pipeline/views/principal.ts';
import { contentOf, type DeclaredCluster, declaredMappings } from './cluster.ts';

const MAX_HITS = 10_000;

export class Scratch {
  readonly #services: Services;
  readonly #cluster: DeclaredCluster;
  readonly #prefix = `searchwarden-test-${randomBytes(4).toString('hex')}-`;
  /** The declared index that each scratch index stands for. */
  readonly #declared = new Map<string, IndexInfo>();

  constructor(services: Services, cluster: DeclaredCluster) {
    this.#services = services;
    this.#cluster = cluster;
  }

  /** The ids that a search of these declared indices finds. */
  async search(
    caller: Principal,
    indices: readonly IndexInfo[],
    query: string,
    body: object | undefined,
  ): Promise<string[]> {
    if (indices.length === 0) return [];
    const names = [];
    for (const index of indices) names.push(await this.#standInFor(index));
    const view = judgingAs(caller.view, this.#declared);
    const path = `/${names.join()}/_search${query}`;
    const request = ownRequest({ method: 'POST', path, body: JSON.stringify({ size: MAX_HITS, ...body }) });
    const reply = await serveSignedIn(this.#services, {
      ...caller,
      view,
      request,
      trace: newTrace(),
      dryRun: false,
    });
    const bytes = await bytesOf(reply);
    if (reply.status !== 200) throw malformed(`the search failed: ${bytes.toString()}`);
    return asList(dig(parseReply(bytes), 'hits', 'hits')).map((hit) => asText(dig(hit, '_id'), '_id'));
  }

  async close(): Promise<void> {
    for (const name of this.#declared.keys())
      await this.#services.engine.fetch({ method: 'DELETE', path: `/${name}` });
  }

  async #standInFor(index: IndexInfo): Promise<string> {
    for (const [name, declared] of this.#declared) if (declared === index) return name;
    const name = this.#prefix + this.#declared.size;
    const content = contentOf(this.#cluster, index);
    this.#declared.set(name, index);
    await this.#put(index, `/${name}`, {
      settings: { number_of_replicas: 0 },
      mappings: declaredMappings(content),
    });
    for (const [id, source] of Object.entries(content?.documents ?? {}))
      await this.#put(index, `/${name}/_doc/${encodeURIComponent(id)}?refresh=true`, source);
    return name;
  }

  async #put({ name }: IndexInfo, path: string, body: object): Promise<void> {
    const headers = { 'content-type': 'application/json' };
    const reply = await this.#services.engine.fetch({
      method: 'PUT',
      path,
      headers,
      body: JSON.stringify(body),
    });
    if (reply.status >= 300)
      throw malformed(`the engine refused the samples of ${name}: ${reply.body.toString()}`);
  }
}

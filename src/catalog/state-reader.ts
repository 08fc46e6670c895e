import type { Logger } from 'pino';
import type { Engine, EngineReply, EngineRequest, Product } from '../engine/model.ts';
import { type EngineReader, fetchBytes } from './layout.ts';

const VERSION = '/_cluster/state/version,blocks?master_timeout=2s&filter_path=state_uuid,blocks.global';
const NO_MANAGER = /"no (master|cluster-manager)"/;
/** A node takes half a minute to give up on a manager that is silent. */
const SILENCE_MS = 3000;
const LOCAL_MS = 5000;

/**
 * Reads the cluster state from the cluster manager. Without one, it reads the node's own copy, by which
 * the node goes on answering searches.
 */
export class StateReader implements EngineReader {
  readonly #engine: Engine;
  readonly #log: Logger;
  #localUntil: number | undefined;

  constructor(engine: Engine, log: Logger) {
    this.#engine = engine;
    this.#log = log;
  }

  get product(): Product | undefined {
    return this.#engine.product;
  }

  /** The path must have a query string. */
  async fetch(request: EngineRequest): Promise<EngineReply> {
    const reply = this.#localUntil === undefined ? await this.#engine.fetch(request) : undefined;
    if (reply && reply.status !== 503) return reply;
    return this.#engine.fetch({ ...request, path: `${request.path}&local=true` });
  }

  /** Changes with the cluster state, and on a switch between the manager's copy and the node's. */
  async version(): Promise<string> {
    const version = (await this.#managersVersion()) ?? (await this.#nodesVersion());
    // Until it has recovered its state, an engine that has just started lists no indices.
    if (version.includes('state not recovered')) throw new Error('the engine is still starting');
    return version;
  }

  async #managersVersion(): Promise<string | undefined> {
    if (performance.now() < (this.#localUntil ?? 0)) return undefined;
    const signal = AbortSignal.timeout(SILENCE_MS);
    const body = await fetchBytes(this.#engine, VERSION, signal).catch(() => undefined);
    if (!body) return undefined;
    if (this.#localUntil !== undefined) this.#log.info('the cluster manager answers again');
    this.#localUntil = undefined;
    return body.toString();
  }

  async #nodesVersion(): Promise<string> {
    const body = String(await fetchBytes(this.#engine, `${VERSION}&local=true`));
    if (this.#localUntil === undefined)
      this.#log.warn("no cluster manager answers; requests are judged by the node's own list of indices");
    const now = performance.now();
    if (NO_MANAGER.test(body) || now >= (this.#localUntil ?? 0)) this.#localUntil = now + LOCAL_MS;
    return `local ${body}`;
  }
}

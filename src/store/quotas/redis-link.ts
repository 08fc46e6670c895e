/** Runs scripts in one Redis or in a Redis Cluster, whichever the URL leads to. */
import { within } from '../../common/async.ts';

const TIMEOUT_MILLISECONDS = 2000;
const PREFIX = 'searchwarden:quota:';
/** The braces put all keys in one slot, since a script charges several quotas at once. */
const CLUSTER_PREFIX = `${PREFIX}{all}:`;
/** Redis speaks RESP3 only from version 6. */
const RESP = 2;

export function inTime<T>(reply: Promise<T>): Promise<T> {
  return within(TIMEOUT_MILLISECONDS, reply, () => new Error('it did not answer'));
}

export class RedisLink {
  readonly #url: string;
  readonly #onError: (error: Error) => void;
  #client: { readonly isOpen: boolean; destroy(): void } | undefined;
  #send: ((command: string[]) => Promise<unknown>) | undefined;
  #prefix = PREFIX;
  #isClosed = false;

  constructor(url: string, onError: (error: Error) => void) {
    this.#url = url;
    this.#onError = onError;
  }

  /** Call it until it succeeds. From then on the client reconnects, and follows a failover, by itself. */
  async open(): Promise<void> {
    const { createClient, createCluster } = await import('@redis/client');
    if (this.#send !== undefined || this.#isClosed) return;
    this.#drop();
    const url = this.#url;
    const options = { disableOfflineQueue: true, socket: { reconnectStrategy: 1000 } };
    const single = createClient({ ...options, url, RESP }).on('error', this.#onError);
    this.#client = single;
    await single.connect();
    if (!(await isSharded(single))) {
      this.#send = (command) => single.sendCommand(command);
      return;
    }
    this.#drop();
    // The other nodes are reached as the first one is.
    const { username, password, socket } = single.options;
    const defaults = { ...options, username, password, socket: { ...options.socket, tls: socket?.tls } };
    // Replicas get no command, but are asked for the new master when one fails.
    const cluster = createCluster({
      rootNodes: [{ url }],
      defaults,
      RESP,
      minimizeConnections: true,
      useReplicas: true,
    });
    this.#client = cluster.on('error', this.#onError);
    await cluster.connect();
    const send = (command: string[]): Promise<unknown> => cluster.sendCommand(CLUSTER_PREFIX, false, command);
    // The client would wait for good for a master that it has never reached.
    await inTime(send(['EVAL', 'return 0', '0']));
    this.#prefix = CLUSTER_PREFIX;
    this.#send = send;
  }

  /** The script gets `given` as JSON, and the prefix of the keys. */
  async evaluate(script: string, touched: readonly { key: string }[], given: object): Promise<unknown> {
    if (this.#send === undefined) throw new Error('it is not connected');
    const keys = new Set(touched.map(({ key }) => this.#prefix + key));
    return this.#send([
      'EVAL',
      script,
      `${keys.size}`,
      ...keys,
      JSON.stringify(given, wellFormed),
      this.#prefix,
    ]);
  }

  close(): void {
    this.#isClosed = true;
    this.#drop();
  }

  #drop(): void {
    if (this.#client?.isOpen) this.#client.destroy();
  }
}

/** Detects a cluster by a script on keys of two slots, since the account may be limited to scripts. */
async function isSharded(client: { sendCommand(command: string[]): Promise<unknown> }): Promise<boolean> {
  try {
    await client.sendCommand(['EVAL', 'return 0', '2', `${PREFIX}a`, `${PREFIX}b`]);
    return false;
  } catch (error) {
    if ((error as Error).message.includes('CROSSSLOT')) return true;
    throw error;
  }
}

/** Lua's parser refuses half a surrogate pair, which a user's name could hold. */
function wellFormed(_key: string, value: unknown): unknown {
  return typeof value === 'string' ? value.toWellFormed() : value;
}

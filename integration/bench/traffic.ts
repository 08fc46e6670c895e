// Restricted readers and bulk writers, for the fault test and the benchmarks of this folder.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, Reply } from '../support/client.ts';
import { usersFile } from '../support/index.ts';

/** Every value that the reader must never see holds this word. */
export const HIDDEN = 'HIDDEN';
const BULK_SIZE = 20;

export const USERS = {
  'sg_internal_users.yml': usersFile({ reader: ['reader'], writer: ['writer'], root: ['SGS_ALL_ACCESS'] }),
};

/** The reader sees the public documents, without `secret` and without any other field listed. */
export function rolesFile(index: string, alsoHidden: readonly string[] = []): Record<string, object> {
  const role = (entry: object): object => ({
    cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS'],
    index_permissions: [{ index_patterns: [`${index}*`], ...entry }],
  });
  const fls = ['secret', ...alsoHidden].map((field) => `~${field}`);
  return {
    'sg_roles.yml': {
      reader: role({ allowed_actions: ['SGS_READ'], dls: '{"term": {"public": true}}', fls }),
      writer: role({ allowed_actions: ['SGS_WRITE'] }),
    },
  };
}

export function documentOf(serial: number): object {
  const isPublic = serial % 2 === 0;
  return { serial, public: isPublic, note: isPublic ? 'for all' : HIDDEN, secret: HIDDEN };
}

/** It never repeats a write, and gives none an id, so a document that is stored twice was sent twice. */
export class Traffic {
  readonly acknowledged: number[] = [];
  /** Replies by status, with 0 for a broken connection. */
  readonly statuses = new Map<number, number>();
  readonly leaks: string[] = [];
  hitsRead = 0;
  readonly #index: string;
  readonly #loops: Promise<void>[] = [];
  #serial = 0;
  #isRunning = true;

  constructor(index: string) {
    this.#index = index;
  }

  /** Each of these adds a client that waits for its reply, and then for `pause` milliseconds. */
  read(sidecar: Client, pause: number): void {
    const search = {
      size: 20,
      sort: { serial: 'desc' },
      aggs: { notes: { terms: { field: 'note.keyword' } } },
    };
    this.#repeat(pause, async () => {
      const reply = await sidecar.as('reader').post(`/${this.#index}/_search`, search);
      this.hitsRead += (reply.json as { hits?: { hits: unknown[] } } | undefined)?.hits?.hits.length ?? 0;
      return reply;
    });
  }

  write(sidecar: Client, pause: number): void {
    this.#repeat(pause, async () => {
      const serials = Array.from({ length: BULK_SIZE }, () => this.#serial++);
      const lines = serials.flatMap((serial) => [{ index: {} }, documentOf(serial)]);
      const reply = await sidecar.as('writer').post(`/${this.#index}/_bulk`, lines);
      const items = (reply.json as { items?: { index: { status: number } }[] } | undefined)?.items ?? [];
      this.acknowledged.push(...serials.filter((_, at) => items[at]?.index.status === 201));
      for (const { index } of items) if (index.status !== 201) this.#count(index.status);
      return reply;
    });
  }

  async stop(): Promise<void> {
    this.#isRunning = false;
    await Promise.all(this.#loops);
  }

  #repeat(pause: number, send: () => Promise<Reply>): void {
    const loop = async (): Promise<void> => {
      while (this.#isRunning) {
        const reply = await send().catch(() => undefined);
        this.#count(reply?.status ?? 0);
        if (reply?.text.includes(HIDDEN)) this.leaks.push(reply.text);
        await sleep(pause);
      }
    };
    this.#loops.push(loop());
  }

  #count(status: number): void {
    this.statuses.set(status, (this.statuses.get(status) ?? 0) + 1);
  }
}

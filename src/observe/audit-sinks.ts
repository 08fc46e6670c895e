import { hash } from 'node:crypto';
import { constants } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import type { Client } from '@elastic/elasticsearch';

export interface Sink {
  /** Each line ends in a newline. Resolves with how many were rejected for good; throws if none was taken. */
  write(lines: readonly string[]): Promise<number>;
  /** The most that one call should be given. */
  readonly batchBytes: number;
  close?(): Promise<void>;
}

export function standardOutputSink(): Sink {
  process.stdout.on('error', () => {});
  return {
    // A pipe keeps a write of this size whole, so the lines of several workers do not mix.
    batchBytes: 4096,
    write: (lines) =>
      new Promise((resolve, reject) => {
        process.stdout.write(lines.join(''), (error) => (error ? reject(error) : resolve(0)));
      }),
  };
}

/** Appends, and starts a new file when the old one has been moved away. */
export async function fileSink(path: string): Promise<Sink> {
  // Opened for writing alone, a named pipe would block until it had a reader.
  const isPipe = (await stat(path).catch(() => undefined))?.isFIFO();
  const reopen = (): Promise<FileHandle> => open(path, isPipe ? constants.O_RDWR : 'a', 0o640);
  let file = await reopen();
  return {
    batchBytes: isPipe ? 4096 : 256 * 1024,
    async write(lines) {
      const [named, held] = await Promise.all([stat(path).catch(() => undefined), file.stat()]);
      if (named?.ino !== held.ino) {
        const old = file;
        file = await reopen();
        await old.close();
      }
      await file.appendFile(lines.join(''));
      return 0;
    },
    close: () => file.close(),
  };
}

/** Clients choose the parameters and names in a line. They must not be able to shape the mapping. */
const MAPPINGS = {
  date_detection: false,
  dynamic_templates: [
    { text: { match_mapping_type: 'string', mapping: { type: 'keyword', ignore_above: 1024 } } },
  ],
  properties: {
    '@timestamp': { type: 'date' },
    audit_rest_request_params: { type: 'object', enabled: false },
  },
};

/** Writes to one index a day. */
export function indexSink(client: Client, prefix: string): Sink {
  let prepared: string | undefined;
  return {
    batchBytes: 1024 * 1024,
    async write(lines) {
      const index = `${prefix}-${new Date().toISOString().slice(0, 10).replaceAll('-', '.')}`;
      if (index !== prepared) {
        const body = { settings: { auto_expand_replicas: '0-1' }, mappings: MAPPINGS };
        await client.transport.request({ method: 'PUT', path: `/${index}`, body }, { ignore: [400] });
        prepared = index;
      }
      // With its id taken from its content, a line that is sent again is not stored twice.
      const operations = lines.map((line) => `{"create":{"_id":"${idOf(line)}"}}\n${line}`).join('');
      const { items } = await client.transport.request<{ items: { create: { status: number } }[] }>({
        method: 'POST',
        path: `/${index}/_bulk`,
        querystring: { filter_path: 'items.create.status' },
        bulkBody: operations,
      });
      const statuses = items.map(({ create }) => create.status);
      if (statuses.some((status) => status === 429 || status >= 500)) throw new Error(`[${index}] is busy`);
      return statuses.filter((status) => status >= 300 && status !== 409).length;
    },
  };
}

function idOf(line: string): string {
  return hash('sha256', line, 'base64url').slice(0, 22);
}

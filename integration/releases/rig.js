// Runs a checkout of Searchwarden, the same way for freezing a release as for testing against one.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { startAsyncEngine } from '../logs/async-engine.js';
import { startStatementEngine } from '../metadata/statement-engine.js';
import { client, freePort, ROOT, startRelay, startSidecar } from '../support/index.ts';

export const RELEASES = join(ROOT, 'integration', 'fixtures', 'releases');

const commandOf = (checkout) => [
  process.execPath,
  `--import=${join(import.meta.dirname, 'preload.js')}`,
  join(checkout, 'src', 'cli', 'main.ts'),
];

/** Gives the exit code and all output. The command gets no variables but `env`, and no input. */
export function run(checkout, args, env = {}) {
  const [program, ...first] = commandOf(checkout);
  return new Promise((resolve) => {
    execFile(program, [...first, ...args], { env }, (error, out, problems) =>
      resolve({ code: error?.code ?? 0, output: out + problems }),
    ).stdin.end();
  });
}

/**
 * No scroll, point in time or task outlives its engine. This gives the latest of each kind a fixed id, so that
 * a token from long ago leads to one that was begun just now.
 */
function startRenamer(upstream) {
  const ids = new Map();
  const restored = (sent) => sent.replace(/latest-(\w+)/g, (name, key) => ids.get(key) ?? name);
  const renamed = (reply) =>
    reply.replace(/"(_scroll_id|pit_id|task)":"([^"]+)"/g, (_, key, id) => {
      ids.set(key, id);
      return `"${key}":"latest-${key}"`;
    });
  return startRelay(upstream, async (incoming, response) => {
    const { method, url, headers } = incoming;
    const body = restored(await text(incoming)) || undefined;
    const type = body && { 'content-type': headers['content-type'] };
    const reply = await client(upstream.url)
      .request(method, restored(url), body, type)
      .catch(() => undefined);
    if (!reply) return response.destroy();
    const relayed = Object.entries(reply.headers).filter(([name]) => /^(content-type|x-)/.test(name));
    response.writeHead(reply.status, Object.fromEntries(relayed)).end(renamed(reply.text));
  });
}

/** A sidecar whose clock starts at `time`, so that nothing that was stored then has expired. */
export async function serve(checkout, engine, { files, time }) {
  const statements = await startStatementEngine(engine);
  const searches = Object.assign(await startAsyncEngine(statements), { index: 'logs-main' });
  const upstream = await startRenamer(searches);
  const metrics = `127.0.0.1:${await freePort()}`;
  const sidecar = await startSidecar({
    upstream,
    files,
    command: commandOf(checkout),
    flags: ['--metrics-listen', metrics],
    env: { CLOCK_START: String(time), SEARCHWARDEN_SECRET: 'the secret of every frozen release' },
  });
  return {
    metrics: async () => (await client(`http://${metrics}`).get('/metrics')).text,
    /** `user` is a name, or the headers to sign in with. */
    send(user, line, body, headers) {
      const caller = typeof user === 'string' ? sidecar.as(user) : client(sidecar.url, user);
      return caller.request(...line.split(' '), body, headers);
    },
    async stop() {
      await sidecar.stop();
      for (const server of [upstream, searches, statements]) server.stop();
    },
  };
}

/** The built pages. A request picks from a list that is read once, so no URL ever becomes a path on disk. */
import { readdir, readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { notFound } from '../../common/refusal.ts';
import type { Reply } from '../../pipeline/reply.ts';

/** The same folder from src/ and from dist/. */
const FOLDER = new URL('../../../dist/console/', import.meta.url);
const PAGE = 'index.html';

const TYPES = new Map([
  ['.html', 'text/html; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.svg', 'image/svg+xml'],
]);

const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

let files: Map<string, Reply> | undefined;

async function readFiles(): Promise<Map<string, Reply>> {
  const names = await readdir(FOLDER).catch((): string[] => []);
  if (!names.includes(PAGE)) throw notFound('the console has not been built; run `npm run build`');
  const replies = new Map<string, Reply>();
  for (const name of names) {
    const type = TYPES.get(extname(name));
    if (!type) continue;
    const headers = {
      'content-type': type,
      // Every other name holds a hash of its content.
      'cache-control': name === PAGE ? 'no-cache' : 'max-age=31536000, immutable',
      'content-security-policy': POLICY,
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'same-origin',
    };
    replies.set(name, { status: 200, headers, body: await readFile(new URL(name, FOLDER)) });
  }
  return replies;
}

export async function fileReply(name = PAGE): Promise<Reply> {
  files ??= await readFiles();
  const reply = files.get(name);
  if (!reply) throw notFound(`the console has no file [${name}]`);
  return reply;
}

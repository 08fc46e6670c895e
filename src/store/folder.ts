import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { hashSync } from '@node-rs/bcrypt';
import { LRUCache } from 'lru-cache';
import { readDocuments } from '../formats/documents.ts';
import { isKnownFile } from '../formats/files.ts';
import type { Document, Problem, SourceFile, VariableSources } from '../formats/model.ts';

export const BCRYPT_COST = 12;

/** Hashes of clear passwords, so that a reload neither runs bcrypt again nor gives a user a new hash. */
const hashes = new LRUCache<string, string, string>({
  max: 10_000,
  memoMethod: (_key, _stale, { context }) => hashSync(context, BCRYPT_COST),
});

export function variableSourcesOf(dir: string): VariableSources {
  return {
    env: process.env,
    readFile: (path) => readFileSync(resolve(dir, path)),
    bcrypt: (password) => hashes.memo(hash('sha256', password), { context: password }),
  };
}

/** Follows symbolic links, and leaves subfolders alone. Pass both results on to `compileConfig`. */
export async function readFolder(dir: string): Promise<{ documents: Document[]; problems: Problem[] }> {
  const problems: Problem[] = [];
  const unreadable = (file: string, error: unknown): [] => {
    const message = `${file} cannot be read (${(error as NodeJS.ErrnoException).code})`;
    const hint = 'check the path, and that this user may read it';
    problems.push({ severity: 'error', code: 'unreadable', at: { file, line: 1 }, message, hint });
    return [];
  };
  const read = async (name: string): Promise<SourceFile[]> => {
    const path = join(dir, name);
    if (isKnownFile(name)) {
      return readFile(path).then(
        (bytes) => [{ name, bytes }],
        (error) => unreadable(name, error),
      );
    }
    // Of any other file only the name matters; it may be a private key that we cannot open.
    const found = await stat(path).catch(() => undefined);
    return found?.isDirectory() ? [] : [{ name, bytes: new Uint8Array() }];
  };
  const names = await readdir(dir).catch((error) => unreadable(dir, error));
  const files = (await Promise.all(names.sort().map(read))).flat();
  return {
    documents: readDocuments(files, variableSourcesOf(dir), (problem) => problems.push(problem)),
    problems,
  };
}

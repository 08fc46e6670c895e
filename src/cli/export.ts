import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import { exportFiles } from '../api/entries/export.ts';
import { orStartError, StartError } from '../common/start-error.ts';
import { readCopy } from '../store/copy.ts';
import { INDICES, OwnIndex } from '../store/documents.ts';
import { engineAt, exitOnUserError } from './offline/services.ts';

async function write(dir: string, files: ReadonlyMap<string, string>): Promise<void> {
  await mkdir(dir, { recursive: true });
  for (const [name, text] of files) await writeFile(join(dir, name), text, { flag: 'wx', mode: 0o600 });
}

async function exportTo(dir: string, upstream: string): Promise<void> {
  const engine = engineAt(upstream);
  const { tables } = await readCopy(new OwnIndex(engine, INDICES.entries)).finally(() => engine.close());
  const files = exportFiles((file) => tables.get(file) ?? new Map(), true);
  const names = [...files.keys()];
  const taken = names
    .flatMap((name) => [name, name.replace(/yml$/, 'yaml')])
    .find((name) => existsSync(join(dir, name)));
  if (taken)
    throw new StartError(`${join(dir, taken)} exists; export into another folder, and merge the files`);
  await orStartError(`cannot write to ${dir}`, write(dir, files));
  console.log(
    names.length === 0 ? 'The engine holds no stored entries.' : `Wrote ${names.join(', ')} to ${dir}.`,
  );
}

export const exportCommand = new Command('export')
  .description('write the entries made through the API, with their hashes, as a permissions folder')
  .argument('<dir>', 'the folder to write')
  .addOption(
    new Option('--upstream <url>', "the engine's own address")
      .env('SEARCHWARDEN_UPSTREAM')
      .makeOptionMandatory(),
  )
  .action((dir: string, { upstream }: { upstream: string }, command: Command) =>
    exportTo(dir, upstream).catch(exitOnUserError(command)),
  );

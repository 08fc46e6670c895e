import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Command } from 'commander';
import { type Imported, importRoles } from '../formats/elasticsearch/import.ts';
import { formatProblem } from '../formats/model.ts';
import { isRecord } from '../formats/validate.ts';
import { parseDocument } from '../formats/yaml.ts';

async function readRoles(file: string): Promise<Record<string, unknown>> {
  const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file));
  const name = file.endsWith('.json') ? 'roles.json' : 'roles.yml';
  const { value } = parseDocument({ name, bytes }, (problem) => {
    throw new Error(
      formatProblem({
        ...problem,
        at: { ...problem.at, file },
        message: problem.message.replace(name, file),
      }),
    );
  });
  if (isRecord(value) && 'error' in value && 'status' in value) {
    throw new Error(`${file} holds an error reply; fetch the roles as a user with "read_security"`);
  }
  if (!isRecord(value) || Object.keys(value).length === 0) {
    throw new Error(`${file} holds no roles; give roles.yml, or the reply of GET /_security/role`);
  }
  return value;
}

async function write(dir: string, { files }: Imported, force: boolean): Promise<void> {
  const paths = [...files.keys()].map((name) => join(dir, name));
  const twin = paths.map((path) => path.replace(/yml$/, 'yaml')).find(existsSync);
  if (twin) throw new Error(`${twin} exists; import into another folder, and merge the files`);
  const existing = paths.filter(existsSync);
  if (existing.length > 0 && !force) {
    throw new Error(`${existing.join(' and ')} would be overwritten; choose another folder, or pass --force`);
  }
  await mkdir(dir, { recursive: true });
  for (const [name, text] of files) await writeFile(join(dir, name), text, { flag: force ? 'w' : 'wx' });
}

function reportOf({ omissions }: Imported): string[] {
  const lines = [...Map.groupBy(omissions, ({ role }) => role)].flatMap(([role, own]) => [
    `  ${role}`,
    ...new Set(own.map(({ what, why }) => `    ${what}: ${why}`)),
  ]);
  return lines.length > 0 ? ['Not carried over:', ...lines, ''] : [];
}

export const importCommand = new Command('import')
  .description("turn Elasticsearch's own roles into a permissions folder, and list what is not carried over")
  .argument('<file>', 'roles.yml, or the reply of GET /_security/role; - reads standard input')
  .argument('<dir>', 'the permissions folder to write')
  .option('--force', 'overwrite sg_roles.yml and sg_action_groups.yml', false)
  .action(async (file: string, dir: string, { force }: { force: boolean }, command: Command) => {
    try {
      if (resolve(file).replace(/\.yaml$/, '.yml') === resolve(dir, 'roles.yml')) {
        throw new Error(`${file} would be read as OpenSearch Security's file; choose another folder`);
      }
      const imported = importRoles(await readRoles(file));
      const { length } = imported.roles;
      if (length > 0) await write(dir, imported, force);
      for (const line of reportOf(imported)) console.log(line);
      if (length === 0) throw new Error(`no role in ${file} could be imported`);
      console.log(
        `Wrote ${length} role${length === 1 ? '' : 's'} to ${dir}. Add users and role mappings, then run: searchwarden check ${dir}`,
      );
    } catch (error) {
      command.error(`error: ${(error as Error).message}`);
    }
  });

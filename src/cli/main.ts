import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { Command } from 'commander';

/** Each is exported as `<name>Command` from the file of its name. */
const COMMANDS = ['serve', 'check', 'hash', 'import', 'export', 'explain', 'test', 'tail'];

async function load(name: string): Promise<Command> {
  const module = (await import(`./${name}${extname(import.meta.filename)}`)) as Record<string, Command>;
  return module[`${name}Command`] as Command;
}

const manifest = createRequire(import.meta.url)('../../package.json') as {
  version: string;
  description: string;
};
const program = new Command('searchwarden').description(manifest.description).version(manifest.version);

// Load only the command that was asked for. The help needs them all.
const asked = COMMANDS.filter((name) => name === process.argv[2]);
for (const name of asked.length > 0 ? asked : COMMANDS) program.addCommand(await load(name));
await program.parseAsync();

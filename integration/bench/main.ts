// npm run bench: Markdown on standard output, progress on standard error. See docs/performance.md.
import { availableParallelism, cpus } from 'node:os';
import { Command, Option } from 'commander';
import { findTool } from '../support/system.ts';
import { PARTS } from './overhead.ts';

async function overhead({ only }: { only?: string[] }): Promise<void> {
  for (const [name, measure] of Object.entries(PARTS)) if (only?.includes(name) ?? true) await measure();
}

const only = (names: object): Option =>
  new Option('--only <names...>', 'run these alone').choices(Object.keys(names));

const program = new Command('npm run bench --').hook('preAction', (command) => {
  if (!findTool('wrk')) command.error('The benchmarks need wrk: install it, as with `apt install wrk`');
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.versions.node}\n`);
});
program.command('overhead').description("the sidecar's own costs").addOption(only(PARTS)).action(overhead);
await program.parseAsync();
process.exit();

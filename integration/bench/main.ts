// npm run bench: Markdown on standard output, progress on standard error. See docs/concepts/performance.md.
import { availableParallelism, cpus } from 'node:os';
import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { ENGINE_NAMES, type EngineName } from '../support/engine.ts';
import { findTool } from '../support/system.ts';
import { compare, type CompareOptions } from './compare.ts';
import { largeCluster } from './large-cluster.ts';
import { PARTS } from './overhead.ts';
import { WORKLOADS } from './workloads.ts';

const DEFAULTS = { seconds: 5, rounds: 3 };

async function compareOn(engine: EngineName | undefined, options: CompareOptions): Promise<void> {
  for (const name of engine ? [engine] : ENGINE_NAMES) await compare(name, options);
}

async function clusterOn(engine?: EngineName): Promise<void> {
  for (const name of engine ? [engine] : ENGINE_NAMES) await largeCluster(name);
}

async function overhead({ only }: { only?: string[] }): Promise<void> {
  for (const [name, measure] of Object.entries(PARTS)) if (only?.includes(name) ?? true) await measure();
}

function count(text: string): number {
  if (!/^[1-9]\d{0,2}$/.test(text)) throw new InvalidArgumentError('It must be from 1 to 999.');
  return Number(text);
}

const only = (names: object): Option =>
  new Option('--only <names...>', 'run these alone').choices(Object.keys(names));

const engineChoice = (): Argument => new Argument('[engine]', 'both, if left out').choices(ENGINE_NAMES);

const program = new Command('npm run bench --')
  .description('run all of these')
  .hook('preAction', (command) => {
    if (!findTool('wrk')) command.error('The benchmarks need wrk: install it, as with `apt install wrk`');
    console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.versions.node}\n`);
  })
  .action(async () => {
    await compareOn(undefined, DEFAULTS);
    await overhead({});
    await clusterOn();
  });
program
  .command('compare')
  .description("the sidecar beside an engine's own security")
  .addArgument(engineChoice())
  .option('--seconds <n>', 'the length of a round', count, DEFAULTS.seconds)
  .option('--rounds <n>', 'rounds for each figure', count, DEFAULTS.rounds)
  .addOption(only(WORKLOADS))
  .action(compareOn);
program.command('overhead').description("the sidecar's own costs").addOption(only(PARTS)).action(overhead);
program
  .command('cluster')
  .description('following a real engine of 10,000 indices')
  .addArgument(engineChoice())
  .action(clusterOn);
await program.parseAsync();
process.exit();

import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { styleText } from 'node:util';
import { Command } from 'commander';
import { StartError } from '../common/start-error.ts';
import { formatProblem, type Problem } from '../formats/model.ts';
import { locationIn, validate } from '../formats/validate.ts';
import { parseDocument } from '../formats/yaml.ts';
import type { Services } from '../pipeline/services.ts';
import { type CaseResult, runTests, testFileSchema } from './offline/policy-test.ts';
import { type EngineChoice, engineOption, exitOnUserError, withServices } from './offline/services.ts';

function lineFor({ name, failures, skipped }: CaseResult): string {
  if (failures.length > 0) return styleText('red', `✗ ${name}`);
  return skipped ? styleText('cyan', `- ${name} (${skipped})`) : `${styleText('green', '✓')} ${name}`;
}

async function runFile(
  dir: string,
  name: string,
  services: Services,
  hasEngine: boolean,
): Promise<CaseResult[]> {
  const problems: Problem[] = [];
  const report = (problem: Problem): void => void problems.push(problem);
  const bytes = await readFile(join(dir, name)).catch((error: Error) =>
    Promise.reject(new StartError(error.message)),
  );
  const document = parseDocument({ name, bytes }, report);
  const file =
    problems.length === 0 && validate(testFileSchema, document.value ?? {}, locationIn(document, report));
  if (!file) return [{ name: 'is a valid test file', failures: problems.map(formatProblem) }];
  return (await runTests(file, services, hasEngine)).map((outcome, at) => {
    const { line } = document.originOf(['tests', at]);
    return { ...outcome, failures: outcome.failures.map((failure) => `${name}:${line}: ${failure}`) };
  });
}

async function run(dir: string, services: Services, hasEngine: boolean): Promise<void> {
  const names = (await readdir(dir)).filter((name) => /^[^.].*\.test\.ya?ml$/.test(name)).sort();
  if (names.length === 0) throw new StartError(`${dir} holds no *.test.yml`);
  const outcomes: CaseResult[] = [];
  for (const name of names) {
    const own = await runFile(dir, name, services, hasEngine);
    console.log([name, ...own.map((outcome) => `  ${lineFor(outcome)}`), ''].join('\n'));
    outcomes.push(...own);
  }
  const failed = outcomes.filter(({ failures }) => failures.length > 0);
  const skipped = outcomes.filter(({ failures, skipped }) => skipped && failures.length === 0).length;
  for (const [at, { name, failures }] of failed.entries())
    console.log(
      [`${at + 1}) ${name}`, ...failures.map((failure) => failure.replace(/^/gm, '   ')), ''].join('\n'),
    );
  console.log(
    `${outcomes.length - failed.length - skipped} passing, ${failed.length} failing, ${skipped} skipped`,
  );
  if (failed.length > 0) process.exitCode = 1;
}

export const testCommand = new Command('test')
  .description("run a permissions folder's *.test.yml; exit 1 on failures")
  .argument('<dir>', 'the permissions folder')
  .option('--upstream <url>', 'an engine in which to search the sample documents, in scratch indices')
  .addOption(engineOption())
  .action((dir: string, choice: EngineChoice, command: Command) =>
    withServices(dir, choice, (services) => run(dir, services, choice.upstream !== undefined)).catch(
      exitOnUserError(command),
    ),
  );

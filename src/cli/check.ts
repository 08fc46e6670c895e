import { Command } from 'commander';
import { compileConfig } from '../formats/config.ts';
import { formatProblem, isError } from '../formats/model.ts';
import { findCombinations } from '../policy/combinations.ts';
import { readFolder } from '../store/folder.ts';

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

export const checkCommand = new Command('check')
  .description('report every problem in a permissions folder; exit 1 on errors, 0 on warnings')
  .argument('<dir>', 'the permissions folder')
  .action(async (dir: string) => {
    const folder = await readFolder(dir);
    const { config, problems: found } = compileConfig(folder.documents, folder.problems);
    const problems = found.concat(config ? findCombinations(config.policy, config.users.values()) : []);
    for (const problem of problems) console.log(formatProblem(problem));

    const errors = problems.filter(isError).length;
    const verdict = `${count(errors, 'error')}, ${count(problems.length - errors, 'warning')}`;
    if (config === undefined) {
      console.log(`${dir} cannot be served: ${verdict}`);
      process.exitCode = 1;
      return;
    }
    const roles = [...new Set(config.policy.roles.values())].filter(({ builtIn }) => !builtIn);
    const content = [
      count(roles.length, 'role'),
      count(config.policy.mappings.length, 'mapping'),
      count(config.users.size, 'user'),
    ];
    console.log(`${dir} holds ${content.join(', ')}: ${verdict}`);
  });

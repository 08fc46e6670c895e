import { startProcess } from '../support/index.ts';

/** Runs a program to its end and gives its output. Any exit code but 0 throws. */
export async function run(command, args, options) {
  const program = await startProcess(command, args, options);
  const code = await program.exited;
  if (code !== 0)
    throw new Error(`${command} ${args[0]} exited with ${code}:\n${program.output().slice(-4000)}`);
  return program.output();
}

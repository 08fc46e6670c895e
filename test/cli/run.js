import { Readable } from 'node:stream';
import { mock } from 'node:test';
import { CommanderError } from 'commander';

/** Runs a command in this process, since a process of its own takes a second to start. */
export async function run([name, ...args], input = '') {
  const { [`${name}Command`]: command } = await import(`../../src/cli/${name}.ts`);
  const result = { stdout: '', stderr: '' };
  command.exitOverride().configureOutput({ writeErr: (text) => (result.stderr += text) });
  const stdin = Readable.from([Buffer.from(input)]);
  mock.getter(process, 'stdin', () => stdin);
  mock.method(console, 'log', (line) => (result.stdout += `${line}\n`));
  try {
    await command.parseAsync(args, { from: 'user' });
    return { ...result, status: process.exitCode ?? 0 };
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return { ...result, status: error.exitCode };
  } finally {
    process.exitCode = undefined;
    mock.reset();
  }
}

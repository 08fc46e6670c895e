import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { hash } from '@node-rs/bcrypt';
import { Command } from 'commander';
import { MAX_PASSWORD_BYTES } from '../formats/search-guard/users.ts';
import { BCRYPT_COST } from '../store/folder.ts';

export const hashCommand = new Command('hash')
  .description('print the bcrypt hash of a password, read from a prompt or from standard input')
  .action(async (_options: unknown, command: Command) => {
    const password = process.stdin.isTTY
      ? await askTwice()
      : (await text(process.stdin)).replace(/\r?\n$/, '');
    if (password === undefined) command.error('error: the two passwords differ');
    if (password === '') command.error('error: the password is empty');
    if (/[\r\n]/.test(password)) command.error('error: a password is one line');
    if (Buffer.byteLength(password) > MAX_PASSWORD_BYTES) {
      command.error(`error: bcrypt reads no more than ${MAX_PASSWORD_BYTES} bytes of a password`);
    }
    console.log(await hash(password, BCRYPT_COST));
  });

/** Echoes nothing. Undefined when the answers differ. */
async function askTwice(): Promise<string | undefined> {
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  const answers: string[] = [];
  process.stderr.write('Password: ');
  for await (const line of terminal) {
    if (answers.push(line) === 2) break;
    process.stderr.write('\nAgain: ');
  }
  terminal.close();
  process.stderr.write('\n');
  const [first = '', second = ''] = answers;
  return first === second ? first : undefined;
}

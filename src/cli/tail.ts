import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import { request } from 'undici';
import { dig, type Json, stringify } from '../common/json.ts';
import { parseReply } from '../common/json-edit.ts';

interface Options {
  readonly url: string;
  readonly user?: string;
  readonly syntax: string;
  readonly timeField: string;
  readonly messageField: string;
  readonly json?: boolean;
}

/** Control characters, which a terminal would act on, and those that reorder the text around them. */
const CONTROLS = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

export const tailCommand = new Command('tail')
  .description('show documents as they arrive')
  .argument('[index]', 'names and patterns, with commas', '')
  .argument('[query]', 'only the documents that match', '')
  .option('--url <url>', 'the sidecar', process.env.SEARCHWARDEN_URL ?? 'http://127.0.0.1:9201')
  .option('--user <name>', 'with SEARCHWARDEN_PASSWORD; or set SEARCHWARDEN_API_KEY or SEARCHWARDEN_TOKEN')
  .option('--syntax <name>', 'lucene, sumo, datadog, splunk or guance', 'lucene')
  .option('--time-field <name>', 'the field to show first', '@timestamp')
  .option('--message-field <name>', 'the field to show last', 'message')
  .option('--json', 'print whole hits, one a line')
  .action(async (index: string, q: string, options: Options, command: Command) => {
    // As in `searchwarden tail | head`.
    process.stdout.on('error', () => process.exit(0));
    const reason = await follow(index, q, options).catch((error: Error) => error.message);
    command.error(printable(reason));
  });

/** Gives the reason why the tail ended. */
async function follow(index: string, q: string, options: Options): Promise<string> {
  const query = new URLSearchParams({ index, q, syntax: options.syntax }).toString();
  const { statusCode, body } = await request(
    `${options.url.replace(/\/$/, '')}/_searchwarden/tail?${query}`,
    {
      headers: { authorization: authorizationOf(options) },
    },
  );
  if (statusCode !== 200) return `${statusCode}: ${reasonIn(await text(body))}`;
  console.error('Following new documents. Ctrl-C stops.');
  let event = '';
  for await (const line of createInterface({ input: body })) {
    const [, name, data = ''] = /^(event|data): (.*)/s.exec(line) ?? [];
    if (name !== 'data') event = data;
    else if (event === 'end') return reasonIn(data);
    else if (event === 'missed') console.error(`missed: ${printable(data)}`);
    else {
      const shown = printable(options.json ? data : summaryOf(parseReply(Buffer.from(data)), options));
      if (!process.stdout.write(`${shown}\n`)) await once(process.stdout, 'drain');
    }
  }
  return 'the server closed the tail';
}

function authorizationOf({ user }: Options): string | undefined {
  const {
    SEARCHWARDEN_PASSWORD: password,
    SEARCHWARDEN_API_KEY: key,
    SEARCHWARDEN_TOKEN: token,
  } = process.env;
  if (user === undefined) return key ? `ApiKey ${key}` : token && `Bearer ${token}`;
  if (password === undefined) throw new Error('--user needs SEARCHWARDEN_PASSWORD');
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

function reasonIn(body: string): string {
  try {
    return (JSON.parse(body) as { error: { reason: string } }).error.reason;
  } catch {
    return body.slice(0, 200);
  }
}

function summaryOf(hit: Json, { timeField, messageField }: Options): string {
  const source = dig(hit, '_source');
  const valueOf = (field: string): Json | undefined => dig(source, field) ?? dig(source, ...field.split('.'));
  return [valueOf(timeField), dig(hit, '_index'), valueOf(messageField) ?? source]
    .filter((value) => value !== undefined)
    .map((value) => (typeof value === 'string' ? value : stringify(value)))
    .join('  ');
}

/** The escapes are JSON's, so a line of JSON stays one. */
function printable(line: string): string {
  return line.replace(CONTROLS, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

import { readFileSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { z } from 'zod';
import { DEFAULT_MAX_DEPTH } from '../common/json-parse.ts';
import { StartError } from '../common/start-error.ts';
import { isReserved } from '../common/system-names.ts';

const UNITS: Record<string, number> = { k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };
const MIN_SECRET_LENGTH = 16;

const text = z.string({ error: 'is required' }).min(1, 'must not be empty');
const toggle = z.stringbool({ error: 'must be true or false' }).default(false);
const count = (max: number): z.ZodType<number> => {
  const error = `must be a whole number from 1 to ${max}`;
  return z.coerce.number({ error }).int(error).min(1, error).max(max, error);
};
const seconds = text
  .regex(/^\d+(\.\d+)?s?$/, 'must be a number of seconds')
  .transform(parseFloat)
  .refine((value) => value > 0 && value <= 86_400, 'must be above 0 and at most 86400 seconds');
const size = text
  .toLowerCase()
  .regex(/^\d+(\.\d+)? ?([kmg]i?)?b?$/, 'must be a size such as 512kb or 100mb')
  .transform((value) => Math.floor(parseFloat(value) * (UNITS[/[kmg]/.exec(value)?.[0] ?? ''] ?? 1)))
  .refine((bytes) => bytes >= 2 ** 10 && bytes <= 2 ** 32, 'must be from 1kb to 4gb');
const address = text
  .regex(/^(\[[\da-f:.]+\]|[\w.-]*):\d+$/i, 'must be HOST:PORT, such as 127.0.0.1:9201')
  .transform((value) => ({
    host: value.replace(/^\[|\]?:\d+$/g, '') || '0.0.0.0',
    port: Number(value.split(':').at(-1)),
  }))
  .refine(({ port }) => port <= 65_535, 'has a port above 65535');
const upstream = z
  .url({ protocol: /^https?$/, error: 'must be a URL such as http://127.0.0.1:9200' })
  .transform((value) => new URL(value))
  .refine((url) => !url.username && !url.password, 'must hold no credentials; use --upstream-user');
const upstreams = text.transform((list) => list.trim().split(/\s*,\s*/)).pipe(z.array(upstream));
const indexPrefix = text
  .regex(/^[a-z\d.][a-z\d._-]*$/, 'must be an index name in lower case')
  .refine((name) => !isReserved(name), 'must not be a reserved name, which nobody could read');
const LEVELS = ['error', 'warn', 'info', 'debug'] as const;

/** Each flag: what it takes, what it does, how it is read, and its default. */
// prettier-ignore
const FLAGS = {
  permissions: ['<dir>', 'the folder of roles, users and sign-in settings', text],
  upstream: ['<url>', "the engine's address; repeat it or use commas for failover", upstreams],
  listen: ['<host:port>', 'where clients connect', address, '127.0.0.1:9201'],
  workers: ['<n>', 'processes that serve requests', count(256), '1'],
  noConsole: ['', 'do not serve the web console', toggle],
  redisUrl: ['<url>', 'a Redis through which replicas share quotas', z.url({ protocol: /^rediss?$/, error: 'must be a URL such as redis://127.0.0.1:6379' }).optional()],
  tlsCert: ['<file>', "the listener's certificate chain, in PEM", text.optional()],
  tlsKey: ['<file>', "the private key of the listener's certificate", text.optional()],
  tlsClientCa: ['<file>', "the authorities that clients' certificates are verified against", text.optional()],
  tlsRequireClientCert: ['', 'refuse connections without a verified certificate', toggle],
  upstreamCa: ['<file>', "the authorities that the engine's certificate is verified against", text.optional()],
  upstreamCert: ['<file>', 'a certificate to present to the engine', text.optional()],
  upstreamKey: ['<file>', 'the private key of the certificate for the engine', text.optional()],
  upstreamUser: ['<name>', 'sign in to the engine, with SEARCHWARDEN_UPSTREAM_PASSWORD', text.optional()],
  upstreamTimeout: ['<seconds>', 'how long the engine may leave a probe unanswered', seconds, '5'],
  metricsListen: ['<host:port>', 'serve /metrics and /live here', address.optional()],
  logLevel: ['<level>', `how much to log: ${LEVELS.join(', ')}`, z.enum(LEVELS, `must be one of ${LEVELS.join(', ')}`), 'info'],
  auditLog: ['<file>', 'append audit lines to this file, or - for standard output', text.optional()],
  auditIndex: ['<prefix>', 'write audit lines to daily indices of the engine', indexPrefix.optional()],
  auditGranted: ['', 'audit granted requests too', toggle],
  maxBodySize: ['<size>', 'the largest request body, also after decompression', size, '100mb'],
  maxBuffered: ['<size>', 'the most memory that a worker uses for bodies and replies', size, '256mb'],
  maxHeaderSize: ['<size>', "the largest size of a request's URL and headers together", size, '64kb'],
  maxJsonDepth: ['<n>', 'the deepest nesting in a JSON body', count(1000), String(DEFAULT_MAX_DEPTH)],
  maxQueryDepth: ['<n>', 'the deepest nesting in query text', count(1000), '100'],
  stallTimeout: ['<seconds>', 'how long the headers may take, or a client may stop sending or reading', seconds, '30'],
  uploadTimeout: ['<seconds>', 'how long a whole request may take to arrive', seconds, '300'],
  keepAlive: ['<seconds>', 'how long an idle connection stays open', seconds, '120'],
} as const satisfies Record<string, readonly [string, string, z.ZodType, string?]>;

type Flag = keyof typeof FLAGS;
const SECRETS = ['secret', 'upstreamPassword', 'upstreamApiKey', 'redisUrl'] as const;
type Name = Flag | (typeof SECRETS)[number];

export type ServeOptions = { readonly [Key in Flag]: z.output<(typeof FLAGS)[Key][2]> } & {
  readonly [Key in (typeof SECRETS)[number]]: string | undefined;
};

const NEEDS: readonly (readonly [Name, Name])[] = [
  ['tlsCert', 'tlsKey'],
  ['tlsKey', 'tlsCert'],
  ['tlsClientCa', 'tlsCert'],
  ['tlsRequireClientCert', 'tlsClientCa'],
  ['upstreamCert', 'upstreamKey'],
  ['upstreamKey', 'upstreamCert'],
  ['upstreamUser', 'upstreamPassword'],
  ['upstreamPassword', 'upstreamUser'],
];
const EXCLUDES: readonly (readonly [Name, Name])[] = [
  ['upstreamUser', 'upstreamApiKey'],
  ['auditLog', 'auditIndex'],
];

const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
const variableOf = (name: string): string => `SEARCHWARDEN_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
const labelOf = (name: Name): string => (name in FLAGS ? flagOf(name) : variableOf(name));

/** Commander only gathers the text. `readOptions` judges it, so that all mistakes are reported together. */
export function addFlags(command: Command): Command {
  for (const [name, [value, help, , preset]] of Object.entries(FLAGS)) {
    const option = new Option(
      `${flagOf(name)} ${value}`.trim(),
      preset ? `${help} (default: ${preset})` : help,
    );
    option.negate = false;
    if (name === 'upstream')
      option.argParser((url, earlier?: string) => (earlier ? `${earlier},${url}` : url));
    command.addOption(option);
  }
  const secrets = SECRETS.map(variableOf).join('\n  ');
  return command.addHelpText(
    'after',
    `\nEach flag is also a variable: --max-body-size is ${variableOf('maxBodySize')}.\n` +
      `Secrets come from these variables, or from the file that <variable>_FILE names:\n  ${secrets}`,
  );
}

export function readOptions(flags: Record<string, string | true>, env: NodeJS.ProcessEnv): ServeOptions {
  const mistakes: string[] = [];
  const values: Partial<Record<Name, unknown>> = {};
  for (const name of SECRETS) values[name] = readSecret(variableOf(name), env, mistakes);

  for (const name of Object.keys(FLAGS) as Flag[]) {
    const [, , schema, preset] = FLAGS[name];
    const given = flags[name]?.toString() ?? values[name] ?? (env[variableOf(name)] || preset);
    const { data, error } = schema.safeParse(given);
    if (error) mistakes.push(`${flagOf(name)} (${variableOf(name)}) ${error.issues[0]?.message}`);
    values[name] = error ? given : data;
  }

  for (const [name, other] of NEEDS) {
    if (values[name] && !values[other]) mistakes.push(`${labelOf(name)} needs ${labelOf(other)}`);
  }
  for (const [name, other] of EXCLUDES) {
    if (values[name] && values[other]) mistakes.push(`use ${labelOf(name)} or ${labelOf(other)}, not both`);
  }
  const options = values as ServeOptions;
  if (options.auditGranted && !options.auditLog && !options.auditIndex) {
    mistakes.push('--audit-granted needs --audit-log or --audit-index');
  }
  if ((options.upstreamCa || options.upstreamCert) && !/https:/.test(String(options.upstream))) {
    mistakes.push('--upstream-ca and --upstream-cert need an https:// upstream');
  }
  if (URL.parse(String(flags.redisUrl))?.password) {
    mistakes.push('--redis-url must hold no password; set SEARCHWARDEN_REDIS_URL instead');
  }
  if (options.secret !== undefined && options.secret.length < MIN_SECRET_LENGTH) {
    mistakes.push(
      `SEARCHWARDEN_SECRET needs ${MIN_SECRET_LENGTH} characters or more; try: openssl rand -hex 32`,
    );
  }
  if (mistakes.length > 0) throw new StartError(mistakes.join('\n'));
  return options;
}

function readSecret(variable: string, env: NodeJS.ProcessEnv, mistakes: string[]): string | undefined {
  const path = env[`${variable}_FILE`];
  if (!path) return env[variable] || undefined;
  if (env[variable]) mistakes.push(`set ${variable} or ${variable}_FILE, not both`);
  try {
    return readFileSync(path, 'utf8').replace(/^\uFEFF|[\r\n]+$/g, '');
  } catch (error) {
    mistakes.push(`${variable}_FILE cannot be read: ${(error as Error).message}`);
    return undefined;
  }
}

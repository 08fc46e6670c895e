// Makes docs/reference/commands.md from the commands' own definitions, and the examples and notes below.
import { readdirSync } from 'node:fs';
import { Command, type Option } from 'commander';
import { block, code, page, table } from './markdown.ts';

const CLI = new URL('../src/cli/', import.meta.url);

interface Extras {
  readonly example: string;
  /** By flag, what is too long for `--help`. */
  readonly notes?: Readonly<Record<string, string>>;
  readonly after: readonly string[];
}

const SECRETS = [
  [
    '`SEARCHWARDEN_SECRET`',
    'The key that encrypts scroll ids, sessions and the like: 16 characters or more, and the same on all replicas. Without it the workers share a random one, which a restart loses',
  ],
  ['`SEARCHWARDEN_UPSTREAM_PASSWORD`', 'The password of `--upstream-user`'],
  ['`SEARCHWARDEN_UPSTREAM_API_KEY`', 'In place of a user, an API key of the engine, encoded or as `id:key`'],
  ['`SEARCHWARDEN_REDIS_URL`', 'A Redis URL that holds a password'],
];

/** In the page's order. */
// prettier-ignore
const EXTRAS: Readonly<Record<string, Extras>> = {
  serve: {
    example: 'searchwarden serve --permissions /etc/searchwarden --upstream http://127.0.0.1:9200',
    notes: {
      '--permissions': 'Required',
      '--upstream': 'Required. Several addresses must be nodes of one cluster',
      '--workers': 'Use one for each core. One that dies is replaced',
      '--redis-url': 'Version 5 or later. It may be any node of a Redis Cluster, where the account also needs `CLUSTER SLOTS`',
      '--tls-cert': 'See [TLS](../guides/operations.md#tls)',
      '--tls-client-ca': 'Clients are then asked for a certificate, and a verified one can [sign in](sign-in.md#domains)',
      '--tls-require-client-cert': 'Health checks need one too',
      '--upstream-ca': 'They replace the public ones. The host name is always checked',
      '--upstream-timeout': 'Also bounds connecting. See [slow or hung](../guides/operations.md#slow-or-hung)',
      '--metrics-listen': 'See [metrics](../guides/monitoring.md#metrics)',
      '--log-level': 'See [logs](../guides/monitoring.md#logs)',
      '--audit-log': 'See [the audit log](../guides/monitoring.md#audit-log)',
      '--audit-index': 'Not together with `--audit-log`',
      '--max-body-size': "A larger body gets 413. Keep it at the engine's `http.max_content_length`",
      '--max-buffered': 'Past it requests get 429, or 413 if one could never fit. See [limits](../guides/operations.md#limits)',
      '--max-header-size': 'Larger ones get 400',
      '--max-json-depth': 'A deeper body gets 400',
      '--max-query-depth': 'A deeper query gets 400',
      '--stall-timeout': 'Late headers get 400, a pause in a body gets 429, and a client that stops reading is cut off',
      '--upload-timeout': 'A slower request gets 429',
      '--keep-alive': "Keep it above Kibana's and your load balancer's, which is often 60 s",
    },
    after: [
      'Each flag is also an environment variable: `--max-body-size` is `SEARCHWARDEN_MAX_BODY_SIZE`, and `--no-console` is `SEARCHWARDEN_NO_CONSOLE=true`. A flag wins over its variable, and an empty variable counts as unset.',
      '### Secrets',
      'Secrets have no flag. Each is read once at start, from its variable or from a file: `SEARCHWARDEN_SECRET_FILE` names the file for `SEARCHWARDEN_SECRET`, and so on.',
      table(['Variable', 'Holds'], SECRETS),
      '`explain`, `test` and `export` take the credentials and certificates for the engine from the same variables as `serve`.',
    ],
  },
  check: {
    example: 'searchwarden check /etc/searchwarden',
    after: ['See [errors and warnings](roles.md#errors-and-warnings).'],
  },
  hash: {
    example: 'searchwarden hash',
    after: ["The result is a user's `hash` in [`sg_internal_users.yml`](roles.md#files)."],
  },
  explain: {
    example: 'searchwarden explain --permissions permissions/example --user hana GET /employees/_search',
    after: ['See [explain and test](../guides/explain.md#from-the-command-line).'],
  },
  test: {
    example: 'searchwarden test permissions/example',
    after: ['See [policy tests](../guides/explain.md#policy-tests).'],
  },
  import: {
    example: 'searchwarden import roles.json permissions',
    after: ["See [moving from Elasticsearch's security](../guides/moving-from-elasticsearch.md)."],
  },
  export: {
    example: 'searchwarden export exported --upstream http://127.0.0.1:9200',
    after: ['See [export](management-api.md#export).'],
  },
  tail: {
    example: "SEARCHWARDEN_PASSWORD=… searchwarden tail --user ann 'logs-*' 'level:error'",
    notes: { '--url': 'Also `SEARCHWARDEN_URL`' },
    after: ['See [live tail](../guides/tail.md#live-tail).'],
  },
};

async function loadCommands(): Promise<Command[]> {
  // It would show as the default of `tail --url`.
  delete process.env.SEARCHWARDEN_URL;
  // Importing main.ts would run the program.
  const files = readdirSync(CLI).filter((name) => name.endsWith('.ts') && name !== 'main.ts');
  const modules = await Promise.all(
    files.map((name) => import(new URL(name, CLI).href) as Promise<Record<string, unknown>>),
  );
  return modules.flatMap((module) => Object.values(module)).filter((value) => value instanceof Command);
}

function optionRow(option: Option, note: string | undefined): string[] {
  // `serve` applies its defaults itself, so commander knows them only as help text.
  const [help = '', written] = option.description.split(/ \(default: (.*)\)$/);
  const preset = typeof option.defaultValue === 'string' ? option.defaultValue : written;
  const notes = [
    option.mandatory && 'Required',
    option.argChoices?.map(code).join(' or '),
    option.envVar && `Also ${code(option.envVar)}`,
    note,
  ];
  return [code(option.flags), help, preset ? code(preset) : '', notes.filter(Boolean).join('. ')];
}

function tableOfFilledColumns(rows: readonly string[][]): string {
  const filled = (cells: string[]): string[] => cells.filter((_, at) => rows.some((row) => row[at]));
  return table(filled(['Argument or flag', 'Meaning', 'Default', 'Notes']), rows.map(filled));
}

function sectionOf(command: Command, { example, notes = {}, after }: Extras): string[] {
  const stale = Object.keys(notes).find((flag) => !command.options.some(({ long }) => long === flag));
  if (stale) throw new Error(`${command.name()} has a note for ${stale}, but no such flag`);
  const rows = [
    ...command.registeredArguments.map((argument) => {
      const name = argument.required ? `<${argument.name()}>` : `[${argument.name()}]`;
      return [code(name), argument.description, '', ''];
    }),
    ...command.options.map((option) => optionRow(option, notes[option.long ?? ''])),
  ];
  return [
    `## ${command.name()}`,
    block('sh', example),
    `${command.description().replace(/^./, (first) => first.toUpperCase())}.`,
    ...(rows.length > 0 ? [tableOfFilledColumns(rows)] : []),
    ...after,
  ];
}

export async function commandsPage(): Promise<string> {
  const commands = new Map((await loadCommands()).map((command) => [command.name(), command]));
  const names = [...new Set([...Object.keys(EXTRAS), ...commands.keys()])];
  const sections = names.flatMap((name) => {
    const [command, extras] = [commands.get(name), EXTRAS[name]];
    if (!command || !extras) throw new Error(`${name} needs both a command and an example in EXTRAS`);
    return sectionOf(command, extras);
  });
  const links = names.map((name) => `[${code(name)}](#${name})`).join(', ');
  return page('Commands', [
    `The commands of \`searchwarden\` are ${links}. Each takes \`--help\`.`,
    ...sections,
  ]);
}

import { readFile } from 'node:fs/promises';
import { Command, InvalidArgumentError, Option } from 'commander';
import { readersOf } from '../api/explain/access.ts';
import { explanationOf, withoutMappings } from '../api/explain/explanation.ts';
import { type Described, principalFor } from '../api/explain/subject.ts';
import { explanationText, readersText } from '../api/explain/text.ts';
import { StartError } from '../common/start-error.ts';
import { traitsOf } from '../engine/traits.ts';
import { ownRequest } from '../pipeline/request.ts';
import type { Services } from '../pipeline/services.ts';
import { catalogOf } from './offline/cluster.ts';
import type { EngineChoice } from './offline/services.ts';
import { dryRunAs, engineOption, exitOnUserError, withServices } from './offline/services.ts';

type Pairs = [string, string][];

interface Options extends EngineChoice {
  readonly permissions: string;
  readonly user?: string;
  readonly backendRole?: string[];
  readonly role?: string[];
  readonly attribute?: Pairs;
  readonly body?: string;
  readonly readers?: string;
  readonly field?: string;
  readonly index?: string[];
  readonly alias?: Pairs;
  readonly dataStream?: string[];
  readonly json?: boolean;
}

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function pairs(text: string, earlier: Pairs = []): Pairs {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError('Write name=value.');
  return [...earlier, [name, value]];
}

function described({ user, backendRole, role, attribute }: Options): Described {
  if (user === undefined) throw new StartError('give --user and a request, or --readers');
  if (!backendRole && !role && !attribute) return user;
  const attributes = Array.from(
    Map.groupBy(attribute ?? [], ([name]) => name),
    ([name, given]) => {
      const values = given.map(([, value]) => value);
      return [name, values.length === 1 ? values[0] : values] as const;
    },
  );
  return {
    name: user,
    backend_roles: backendRole ?? [],
    roles: role ?? [],
    attributes: Object.fromEntries(attributes),
  };
}

async function withDeclaredCatalog(
  services: Services,
  path: string,
  { index = [], alias = [], dataStream = [] }: Options,
): Promise<Services> {
  const empty = (names: string[]): Record<string, null> =>
    Object.fromEntries(names.map((name) => [name, null]));
  const aliases = Object.fromEntries(alias.map(([name, members]) => [name, members.split(',')]));
  return {
    ...services,
    catalog: await catalogOf({ indices: empty(index), data_streams: empty(dataStream), aliases }, [path]),
  };
}

async function explain(request: string[], options: Options, given: Services): Promise<void> {
  const [path = options.readers, method = 'GET', extra] = request
    .flatMap((part) => part.split(' '))
    .reverse();
  if (path === undefined || extra !== undefined)
    throw new StartError('give one request, such as GET /orders/_search');
  const services = options.upstream === undefined ? await withDeclaredCatalog(given, path, options) : given;
  if (options.upstream !== undefined) await services.store.refresh();
  const permissions = services.permissions.current;
  const print = (value: object, text: string): void =>
    console.log(options.json ? JSON.stringify(value, null, 2) : text);
  if (options.readers !== undefined) {
    const readers = await readersOf(services, permissions, options.readers, options.field);
    return print(readers, readersText(readers, options.field));
  }
  const body = options.body?.startsWith('@')
    ? await readFile(options.body.slice(1), 'utf8').catch((error: Error) =>
        Promise.reject(new StartError(error.message)),
      )
    : options.body;
  const caller = await principalFor(described(options), permissions, traitsOf(services.engine.product));
  const full = explanationOf(await dryRunAs(caller, ownRequest({ method, path, body }), services), true);
  const explanation = options.upstream === undefined ? withoutMappings(full) : full;
  print(explanation, explanationText(explanation));
}

const declares = (flags: string, help: string): Option =>
  new Option(flags, `without an engine: ${help}`).conflicts('upstream');

export const explainCommand = new Command('explain')
  .description('show what a request would do and why, without sending it; or who can read an index')
  .argument('[request...]', 'a method and a path, such as GET /orders/_search')
  .addOption(
    new Option('--permissions <dir>', 'the permissions folder')
      .env('SEARCHWARDEN_PERMISSIONS')
      .makeOptionMandatory(),
  )
  .addOption(
    new Option('--upstream <url>', "judge by this engine's names, mappings and stored entries").env(
      'SEARCHWARDEN_UPSTREAM',
    ),
  )
  .option('--user <name>', 'who asks; looked up, unless one of the next three describes them')
  .option('--backend-role <name>', 'a backend role of theirs; repeat it for more', repeated)
  .option('--role <name>', 'a role that they hold without a mapping', repeated)
  .option('--attribute <name=value>', 'an attribute; repeat a name to make a list', pairs)
  .option('--body <json>', "the request's body, or @file")
  .addOption(
    new Option('--readers <name>', 'list who can read this index, alias or stream').conflicts('user'),
  )
  .addOption(
    new Option('--field <path>', 'with --readers: only those who can read this field').conflicts('user'),
  )
  .addOption(declares('--index <name>', 'an index for wildcards to find').argParser(repeated))
  .addOption(declares('--alias <name=members>', 'an alias, with commas between its members').argParser(pairs))
  .addOption(declares('--data-stream <name>', 'a data stream').argParser(repeated))
  .addOption(engineOption())
  .option('--json', "print the API's reply")
  .action((request: string[], options: Options, command: Command) =>
    withServices(options.permissions, options, (services) => explain(request, options, services)).catch(
      exitOnUserError(command),
    ),
  );

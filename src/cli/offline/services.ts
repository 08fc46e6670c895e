/** What the routes need, for a command that serves nothing. */
import { randomBytes } from 'node:crypto';
import { type Command, Option } from 'commander';
import { pino } from 'pino';
import { type DryRun, dryRunOf, NeedsEngine } from '../../api/explain/dry-run.ts';
import { readOptions } from '../../app/options.ts';
import { connect, createServices } from '../../app/sidecar.ts';
import { Catalog } from '../../catalog/catalog.ts';
import { Refusal } from '../../common/refusal.ts';
import { StartError } from '../../common/start-error.ts';
import { createClient } from '../../engine/client.ts';
import type { Engine, Product } from '../../engine/model.ts';
import { Audit } from '../../observe/audit.ts';
import { serveSignedIn } from '../../pipeline/pipeline.ts';
import type { IncomingRequest } from '../../pipeline/request.ts';
import type { Services } from '../../pipeline/services.ts';
import type { Principal } from '../../pipeline/views/principal.ts';
import { LivePermissions } from '../../store/permissions.ts';
import { Ledger } from '../../store/quotas/ledger.ts';
import { Sealer } from '../../store/sealer.ts';

export interface EngineChoice {
  readonly upstream?: string;
  readonly engine?: Product;
}

const log = pino({ level: 'silent' });

export const engineOption = (): Option =>
  new Option('--engine <product>', 'whose routes to judge by, without --upstream')
    .choices(['elasticsearch', 'opensearch'])
    .default('elasticsearch');

/** Credentials and certificates come from the same variables as for `serve`. */
export function engineAt(upstream: string, env = process.env): Engine {
  return connect(readOptions({ permissions: '.', upstream }, env), log);
}

export function absentEngine(product: Product | undefined): Engine {
  const fetch = (): Promise<never> => Promise.reject(new NeedsEngine());
  return {
    product,
    fetch,
    stream: fetch,
    client: createClient({ fetch }),
    weekRule: () => Promise.resolve('iso'),
    close: () => Promise.resolve(),
  };
}

export async function withServices(
  dir: string,
  choice: EngineChoice,
  work: (services: Services) => Promise<void>,
): Promise<void> {
  const { maxJsonDepth, maxQueryDepth } = readOptions(
    { permissions: dir, upstream: 'http://engine.invalid' },
    {},
  );
  const permissions = await LivePermissions.open(dir, log);
  const engine = choice.upstream === undefined ? absentEngine(choice.engine) : engineAt(choice.upstream);
  const catalog = new Catalog(engine, log);
  try {
    if (choice.upstream !== undefined) await catalog.check();
    await work(
      createServices({
        engine,
        catalog,
        permissions,
        log,
        quotas: new Ledger(undefined, log),
        sealer: new Sealer(randomBytes(32)),
        audit: new Audit(undefined, false, log),
        options: { maxJsonDepth, maxQueryDepth, console: false },
      }),
    );
  } finally {
    await Promise.all([permissions.close(), engine.close()]);
  }
}

/** Runs a request as far as the point where it would be sent. */
export function dryRunAs(caller: Principal, request: IncomingRequest, services: Services): Promise<DryRun> {
  return dryRunOf((own) => serveSignedIn(services, own), services, caller, request);
}

/** Ends a command on the errors that its user can put right. */
export function exitOnUserError(command: Command): (error: unknown) => never {
  return (error) => {
    if (error instanceof StartError || error instanceof Refusal) command.error(`error: ${error.message}`);
    throw error;
  };
}

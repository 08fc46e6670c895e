import type { Logger } from 'pino';
import type { CatalogReader } from '../catalog/catalog.ts';
import type { Engine } from '../engine/model.ts';
import { traitsOf } from '../engine/traits.ts';
import type { Settings } from '../formats/settings.ts';
import type { Environment } from '../rewrite/search/context.ts';
import type { AuditLog } from '../store/audit-log.ts';
import type { EntryStore } from '../store/entries.ts';
import type { LivePermissions } from '../store/permissions.ts';
import type { Quotas } from '../store/quotas/model.ts';
import type { Sealer } from '../store/sealer.ts';
import type { Router } from './router.ts';

/** The `serve` options that the routes heed. */
interface RouteOptions {
  readonly maxJsonDepth: number;
  readonly maxQueryDepth: number;
  readonly console: boolean;
}

/** What all requests share. */
export interface Services {
  readonly router: Router;
  readonly engine: Engine;
  readonly catalog: CatalogReader;
  readonly permissions: LivePermissions;
  readonly store: EntryStore;
  readonly quotas: Quotas;
  readonly sealer: Sealer;
  readonly audit: AuditLog;
  readonly log: Logger;
  readonly options: RouteOptions;
}

/** Handlers reach the engine only through `EngineCall`. */
export type ApiServices = Omit<Services, 'engine'>;

export function environmentOf(settings: Settings, { engine, options }: Services): Environment {
  return { settings, traits: traitsOf(engine.product), ...options };
}

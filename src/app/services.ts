import { Router } from '../pipeline/router.ts';
import type { Services } from '../pipeline/services.ts';
import { EntryStore } from '../store/entries.ts';
import { ROUTE_GROUPS } from './routes.ts';

const router = new Router(ROUTE_GROUPS.flatMap(({ routes }) => routes));

export function createServices(parts: Omit<Services, 'router' | 'store'>): Services {
  return { ...parts, router, store: new EntryStore(parts) };
}

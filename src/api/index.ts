import type { Feature } from '../pipeline/feature.ts';
import { entryStore } from '../store/entries.ts';
import { accountRoutes } from './entries/account.ts';
import { catalogueRoutes } from './entries/catalogue.ts';
import { entryRoutes } from './entries/routes.ts';
import { accessRoutes } from './explain/access.ts';
import { explainRoutes } from './explain/routes.ts';
import { apiKeyFeature } from './keys.ts';
import { storeRoutes } from './store.ts';

export const adminFeatures: Feature[] = [
  {
    title: 'Management',
    routes: [...entryRoutes, ...accountRoutes, ...catalogueRoutes, ...storeRoutes],
    start: (services) => entryStore(services).start(),
    isLoaded: (services) => entryStore(services).isLoaded,
  },
  apiKeyFeature,
  { title: 'Explanations', routes: [...explainRoutes, ...accessRoutes] },
];

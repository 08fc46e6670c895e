import type { Feature } from '../routes/feature.ts';
import { entryStore } from './store/entries.ts';

export const adminFeatures: Feature[] = [
  {
    title: 'Management',
    routes: [],
    start: (services) => entryStore(services).start(),
    isLoaded: (services) => entryStore(services).isLoaded,
  },
];

import { adminFeatures } from '../admin/index.ts';
import { consoleFeature } from './console/index.ts';
import type { Feature } from './feature.ts';
import { kibanaFeatures } from './kibana/index.ts';
import { logFeatures } from './logs/index.ts';
import { manageFeatures } from './manage/index.ts';
import { metadataFeatures } from './metadata/index.ts';
import type { Services } from './model.ts';
import { readFeatures } from './read/index.ts';
import { statusFeature } from './status.ts';
import { writeFeatures } from './write/index.ts';

/** The route table. What is not in it is refused to everyone but administrators. */
export const FEATURES: readonly Feature[] = [
  ...readFeatures,
  ...writeFeatures,
  ...metadataFeatures,
  ...manageFeatures,
  ...kibanaFeatures,
  ...logFeatures,
  ...adminFeatures,
  consoleFeature,
  statusFeature(isLoaded),
];

export function isLoaded(services: Services): boolean {
  return FEATURES.every((feature) => feature.isLoaded?.(services) ?? true);
}

import { consoleFeature } from '../api/console/index.ts';
import { adminFeatures } from '../api/index.ts';
import { kibanaFeatures } from '../api/kibana/index.ts';
import { logFeatures } from '../api/logs/index.ts';
import { statusFeature } from '../api/status.ts';
import type { Feature } from '../pipeline/feature.ts';
import type { Services } from '../pipeline/model.ts';
import { manageFeatures } from '../proxy/cluster/index.ts';
import { metadataFeatures } from '../proxy/metadata/index.ts';
import { readFeatures } from '../proxy/read/index.ts';
import { writeFeatures } from '../proxy/write/index.ts';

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

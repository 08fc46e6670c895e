import type { Feature } from '../feature.ts';

export const metadataFeatures: Feature[] = [];

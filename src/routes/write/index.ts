import type { Feature } from '../feature.ts';

export const writeFeatures: Feature[] = [];

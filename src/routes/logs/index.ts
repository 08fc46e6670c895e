import type { Feature } from '../feature.ts';

export const logFeatures: Feature[] = [];

import type { Feature } from '../feature.ts';

export const readFeatures: Feature[] = [];

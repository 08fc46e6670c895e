import type { Feature } from '../feature.ts';

export const kibanaFeatures: Feature[] = [];

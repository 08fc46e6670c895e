import type { Feature } from './feature.ts';

export const consoleFeatures: Feature[] = [];

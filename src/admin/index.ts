import type { Feature } from '../routes/feature.ts';

export const adminFeatures: Feature[] = [];

import type { Feature } from '../feature.ts';

export const manageFeatures: Feature[] = [];

// eslint-disable-next-line @typescript-eslint/no-restricted-imports -- These files are as constant as the code.
import { readFileSync } from 'node:fs';
import { memoize } from '../common/memo.ts';
import type { Document } from './model.ts';
import { parseDocument } from './yaml.ts';

/** A file of built-in groups or roles, by its path in the package's `permissions/`. */
export const shippedDocument = memoize((path): Document => {
  const bytes = readFileSync(new URL(`../../permissions/${path}`, import.meta.url));
  return parseDocument({ name: `permissions/${path}`, bytes }, ({ message }) => {
    throw new Error(message);
  });
});

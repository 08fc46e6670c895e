// eslint-disable-next-line @typescript-eslint/no-restricted-imports -- These files are as constant as the code.
import { readFileSync } from 'node:fs';
import type { Document } from './model.ts';
import { parseDocument } from './yaml.ts';

const documents = new Map<string, Document>();

/** A file of built-in groups or roles, by its path in the package's `permissions/`. */
export function shippedDocument(path: string): Document {
  let document = documents.get(path);
  if (document === undefined) {
    const bytes = readFileSync(new URL(`../../permissions/${path}`, import.meta.url));
    document = parseDocument({ name: `permissions/${path}`, bytes }, ({ message }) => {
      throw new Error(message);
    });
    documents.set(path, document);
  }
  return document;
}

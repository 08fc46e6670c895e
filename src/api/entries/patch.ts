import jsonPatch from 'fast-json-patch';
import { z } from 'zod';
import { malformed } from '../../common/refusal.ts';
import { isRecord } from '../../formats/validate.ts';
import type { Fields } from './listing.ts';

/** The library follows inherited members, so `/constructor/keys` would lead it out of the document. */
const pointer = z
  .string()
  .refine((path) => !path.split('/').some((step) => step in Object.prototype), 'use PUT for this name');

export const patchSchema = z.array(
  z.discriminatedUnion('op', [
    z.object({ op: z.enum(['add', 'replace', 'test']), path: pointer, value: z.unknown() }),
    z.object({ op: z.enum(['move', 'copy']), path: pointer, from: pointer }),
    z.object({ op: z.literal('remove'), path: pointer }),
  ]),
);

/** A JSON Patch, applied to a copy. */
export function patched(document: Fields, operations: z.infer<typeof patchSchema>): Fields {
  let result: unknown = structuredClone(document);
  for (const [at, operation] of structuredClone(operations).entries()) {
    try {
      result = jsonPatch.applyOperation(result, operation, true).newDocument;
    } catch (error) {
      // The lines after the first quote the operation, which can hold a password.
      const [why] = (error as Error).message.split('\n');
      throw malformed(`operation ${at} of the patch, on [${operation.path}], failed: ${why}`);
    }
  }
  if (!isRecord(result)) throw malformed('the patch must leave an object');
  return result;
}

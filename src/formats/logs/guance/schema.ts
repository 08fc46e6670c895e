import { z } from 'zod';
import { flag, listOf, text } from '../../validate.ts';
import type { Named } from '../entries.ts';
import { guanceCondition } from './grammar.ts';

const names = listOf(text).refine((list) => list.length > 0, 'it must name at least one');

export const roleSchema = z.strictObject({ logQuery: flag, description: text.optional() });

export const ruleSchema = z.strictObject({
  name: text,
  uuid: text.optional(),
  desc: text.optional(),
  indexes: names,
  roles: names,
  conditions: z.union([z.array(guanceCondition), z.string()]).default([]),
  logic: z.enum(['and', 'or']).default('and'),
  enabled: flag.default(true),
  maskFields: listOf(text)
    .transform((lists) => lists.flatMap((list) => list.match(/[^\s,，]+/g) ?? []))
    .default([]),
  reExprs: z
    .array(z.strictObject({ name: text.optional(), reExpr: z.string().min(1), enable: flag.default(true) }))
    .max(10)
    .default([]),
});

export type GuanceRole = Named<z.infer<typeof roleSchema>>;
export type GuanceRule = Named<z.infer<typeof ruleSchema>>;

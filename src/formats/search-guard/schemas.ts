/** The shape of each entry. A key without a value is tolerated only where that can grant nothing more. */
import { z } from 'zod';
import { count } from '../sign-in/values.ts';
import { flag, listOf, text } from '../validate.ts';

const optionalList = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
  listOf(item)
    .nullish()
    .transform((items) => items ?? []);

const names = optionalList(text);
/** Exports write "no rule" as `""` or `[]`. */
const restrictions = listOf(text).default([]);

const common = {
  description: text.nullish(),
  reserved: flag.optional(),
  hidden: flag.optional(),
  static: flag.refine((value) => !value, 'only built-in entries are static').optional(),
};

/** The vendor's guide has `- 'dept_${…}':`, which YAML reads as a map. */
const namePatterns = optionalList(z.union([text, z.record(z.string(), z.null())]));

const rules = {
  allowed_actions: names,
  dls: z
    .union([
      z.string(),
      z.array(z.unknown()).max(0, 'a filter is one query, not a list'),
      z.record(z.string(), z.unknown()),
    ])
    .optional(),
  fls: restrictions,
  masked_fields: restrictions,
};

export type Rules = z.infer<z.ZodObject<typeof rules>>;
export type NamePatterns = z.infer<typeof namePatterns>;

const limit = count.optional();

export const roleSchema = z.strictObject({
  ...common,
  inherits: restrictions,
  limits: z
    .strictObject({
      window_seconds: limit,
      age_seconds: limit,
      searches: limit,
      tails: limit,
      shared_searches: limit,
      shared_tails: limit,
    })
    .optional(),
  cluster_permissions: names,
  exclude_cluster_permissions: restrictions,
  index_permissions: optionalList(z.strictObject({ index_patterns: namePatterns, ...rules })),
  alias_permissions: optionalList(
    z.strictObject({ alias_patterns: namePatterns, within_alias: flag.optional(), ...rules }),
  ),
  data_stream_permissions: optionalList(z.strictObject({ data_stream_patterns: namePatterns, ...rules })),
  tenant_permissions: optionalList(z.strictObject({ tenant_patterns: namePatterns, allowed_actions: names })),
});

export const mappingSchema = z.strictObject({
  ...common,
  users: names,
  backend_roles: names,
  and_backend_roles: names,
  hosts: names,
  ips: names,
});

export const userSchema = z.strictObject({
  ...common,
  hash: text.nullish(),
  // A usable password has become a hash by now.
  password: z.custom(() => false, 'a password is text of 1 to 72 bytes').optional(),
  backend_roles: names,
  search_guard_roles: names,
  opendistro_security_roles: names,
  attributes: z.record(z.string(), z.unknown()).nullish(),
});

export const groupSchema = z.strictObject({ ...common, type: text.nullish(), allowed_actions: listOf(text) });

export const tenantSchema = z.strictObject(common).nullable();

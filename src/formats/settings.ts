import { z } from 'zod';
import { pattern } from './validate.ts';

const names = z.array(z.string().min(1)).default([]);

/** `searchwarden.yml`: the choices that belong to no vendor's format. */
export const settingsSchema = z.strictObject({
  /** Allow an alias or stream that has no grant of its own when every member is granted. */
  members_grant_name: z.boolean().default(false),
  /** Under a document filter, score each matching clause as 1, so that scores say nothing of hidden documents. */
  constant_score: z.boolean().default(false),
  /** Allow scripts that decide whether a document matches. They also run on hidden documents. */
  allow_matching_scripts: z.boolean().default(false),
  /** Ids of stored scripts, or the full text of inline ones, that users under field rules may run. */
  approved_scripts: names,
  /** Ingest pipelines that may move documents, each with the index patterns that it can move them to. */
  approved_pipelines: z.record(z.string(), names).default({}),
  approved_search_pipelines: names,
  /** For each caller, patterns of the users whom they may impersonate. */
  impersonation: z.record(z.string(), z.array(pattern.pipe(z.string().min(1))).default([])).default({}),
  api_keys: z.strictObject({ max_lifetime_days: z.number().positive().default(30) }).prefault({}),
  kibana: z
    .strictObject({
      /** Absent: on in front of Elasticsearch. */
      login: z.boolean().optional(),
      /** Absent: on in front of OpenSearch. */
      index_per_tenant: z.boolean().optional(),
      index: z.string().min(1).default('.kibana'),
      server_user: z.string().min(1).default('kibanaserver'),
      private_tenant: z.boolean().default(true),
    })
    .prefault({}),
  /** The node settings of OpenSearch Security that change what its files mean. */
  opensearch_security: z
    .strictObject({
      dfm_empty_overrides_all: z.boolean().default(false),
      compliance_salt: z.string().min(16).optional(),
      legacy_blake2b: z.boolean().default(false),
    })
    .prefault({}),
});

export type Settings = z.infer<typeof settingsSchema>;

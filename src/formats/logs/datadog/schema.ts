import { z } from 'zod';
import { flag, listOf, text } from '../../validate.ts';
import type { Named } from '../entries.ts';

const names = listOf(text).optional();

export const scopeSchema = z.strictObject({ indexes: names, pipelines: names, archives: names }).default({});

const permissionSchema = z.strictObject({ name: text, scope: scopeSchema });

export const roleSchema = z.strictObject({
  id: text.optional(),
  description: text.optional(),
  permissions: z.array(permissionSchema).default([]),
  restrictionQuery: text.default(''),
  /** Set by the API, where several roles can share one query. */
  restrictionQueryId: text.optional(),
  requiresReadData: flag.default(false),
});

export type DatadogPermission = z.infer<typeof permissionSchema>;
export type DatadogRole = Named<z.infer<typeof roleSchema>>;

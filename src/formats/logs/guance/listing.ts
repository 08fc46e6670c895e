/** A saved reply of Guance's `logging_query_rule/list` or `data_query_rule/list`. */
import { z } from 'zod';
import { type Location, nearestName, text, validate } from '../../validate.ts';
import { reportMissingPages } from '../entries.ts';
import { hasUnreadRule } from '../typos.ts';
import { type GuanceRule, ruleSchema } from './schema.ts';

const DISABLED = 2;
/** The API names the default roles by these ids, and translates their names. */
export const ROLE_IDS = new Map([
  ['owner', 'Owner'],
  ['wsAdmin', 'Administrator'],
  ['general', 'Standard'],
  ['readOnly', 'Read-only'],
  ['*', 'All'],
]);

const listedRule = z.looseObject({
  type: z.string().default('logging'),
  status: z.literal([0, DISABLED]).default(0),
  conditions: z.string(),
  indexes: z.array(text),
  roleUUIDs: z.array(text),
  relRoleInfos: z.array(z.object({ uuid: text.optional(), name: text.optional() })).default([]),
  indexWsInfo: z.record(z.string(), z.object({ indexInfo: z.object({ name: text }).optional() })).default({}),
});
const page = z.object({
  data: z.array(listedRule),
  pageInfo: z.object({ totalCount: z.number().optional() }).optional(),
});

export function readListing(file: Location): GuanceRule[] {
  const reply = validate(
    z.object({ content: z.union([z.array(listedRule), page]) }),
    file.document.value,
    file,
  );
  if (reply === undefined) return [];
  const { content } = reply;
  const { data, pageInfo } = Array.isArray(content) ? { data: content, pageInfo: undefined } : content;
  if (data.length < (pageInfo?.totalCount ?? 0)) reportMissingPages(file.at('content', 'pageInfo'));

  return data.flatMap((listed, at) => {
    if (!nearestName(listed.type, ['logging'])) return [];
    const where = file.at('content', ...(Array.isArray(content) ? [] : ['data']), at);
    if (listed.type !== 'logging')
      where.at('type').warn('invalid_value', `"${listed.type}" is read as "logging"`, 'correct it');
    const { name, uuid, desc, conditions, logic, maskFields, reExprs } = listed;
    const indexes = listed.indexes.map((id) => listed.indexWsInfo[id]?.indexInfo?.name ?? id);
    const roles = listed.roleUUIDs.map(
      (id) => ROLE_IDS.get(id) ?? listed.relRoleInfos.find((role) => role.uuid === id)?.name ?? id,
    );
    const written = { name, uuid, conditions, logic, indexes, roles, enabled: listed.status !== DISABLED };
    const unset = {
      desc: desc ?? undefined,
      maskFields: maskFields ?? undefined,
      reExprs: reExprs ?? undefined,
    };
    const rule = validate(ruleSchema, { ...written, ...unset }, where);
    if (rule === undefined) return [];
    const unread = Object.entries(listed).filter(([key]) => !Object.hasOwn(ruleSchema.shape, key));
    const grantsNothing = hasUnreadRule(
      Object.fromEntries(unread),
      ['conditions', 'maskFields', 'reExprs'],
      where,
    );
    return { ...rule, indexes: grantsNothing ? [] : rule.indexes, where };
  });
}

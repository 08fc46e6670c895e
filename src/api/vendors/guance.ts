/** Guance's API for data access rules. */
import { hash, randomBytes } from 'node:crypto';
import { z } from 'zod';
import { words } from '../../common/lists.ts';
import { notFound, type Refusal } from '../../common/refusal.ts';
import { ROLE_IDS } from '../../formats/logs/guance/listing.ts';
import { binds, type Guance, guanceCounts, guanceRolesOpened } from '../../formats/logs/guance/rules.ts';
import { type GuanceRule, ruleSchema } from '../../formats/logs/guance/schema.ts';
import { GUANCE_FILE } from '../../formats/logs/tables.ts';
import type { Config } from '../../formats/model.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { type ApiRow, rows } from '../../pipeline/route.ts';
import { MANAGED, plainReply, readBodyAs, validated, withErrorFormat } from '../bodies.ts';
import { changeEntries } from '../entries/change.ts';
import { readOnly } from '../entries/editor.ts';
import { configOf, newestConfig } from '../entries/listing.ts';
import { roleNamesIn, rolesByUser } from './shared.ts';

const NONE: Guance = { roles: new Map(), rules: [] };
const RULE_KEYS = words('name desc indexes conditions logic maskFields reExprs extend');

/** The values are not checked here, since `save` validates the whole rule that results. */
const bodySchema = z
  .strictObject({
    ...Object.fromEntries(RULE_KEYS.map((key) => [key, z.unknown()])),
    roleUUIDs: z.array(z.string()),
    type: z.literal('logging'),
  })
  .partial();

const guanceOf = ({ logs }: Config): Guance => logs?.guance ?? NONE;

function uuidOf({ uuid, name, where }: GuanceRule): string {
  return uuid ?? `file_${hash('sha256', JSON.stringify([name, where.path])).slice(0, 32)}`;
}

function ruleOf(config: Config, uuid: string): GuanceRule {
  const rule = guanceOf(config).rules.findLast((each) => uuidOf(each) === uuid);
  if (!rule) throw notFound(`there is no rule [${uuid}]`);
  return rule;
}

function storedRule(call: ApiCall): GuanceRule {
  const rule = ruleOf(configOf(call), call.variable('uuid'));
  const { document } = rule.where;
  if (!document.stored) throw readOnly(rule.name, document.originOf([]));
  return rule;
}

function openedWithout(rule: GuanceRule, config: Config): string[] {
  const guance = guanceOf(config);
  const others = guance.rules.filter((other) => other !== rule);
  return guanceRolesOpened(guance, others);
}

function roleInfos(config: Config, isWanted: (name: string) => boolean): object[] {
  return [...guanceOf(config).roles.keys()].filter(isWanted).map((name) => ({ uuid: name, name }));
}

function shown(rule: GuanceRule, config: Config): object {
  const { name, desc = '', indexes, roles, conditions, logic, maskFields, reExprs, enabled, where } = rule;
  const members = Array.from(rolesByUser(config), ([name, held]) => ({
    name,
    held: roleNamesIn('guance', held),
  }));
  const holdings = members.map(({ held }) => held);
  const counts = guanceCounts(rule, guanceOf(config), holdings);
  return {
    ...{ uuid: uuidOf(rule), name, desc, type: 'logging', indexes, roleUUIDs: roles, conditions, logic },
    maskFields: maskFields.join(),
    reExprs,
    status: enabled ? 0 : 2,
    readOnly: !where.document.stored,
    roleCount: counts.roles,
    memberCount: counts.members,
    relRoleInfos: roleInfos(config, (role) => binds(rule, role)),
    relMemberInfos: members
      .filter(({ held }) => held.some((role) => binds(rule, role)))
      .map(({ name }) => ({ name })),
    opensRoles: openedWithout(rule, config),
  };
}

async function list(call: ApiCall): Promise<object> {
  const config = await newestConfig(call);
  const data = guanceOf(config).rules.map((rule) => shown(rule, config));
  return {
    data,
    pageInfo: { totalCount: data.length },
    roles: roleInfos(config, (name) => name !== 'Owner'),
  };
}

async function get(call: ApiCall): Promise<object> {
  const config = await newestConfig(call);
  return shown(ruleOf(config, call.variable('uuid')), config);
}

/** Changes the rule in the path, or adds one. */
async function save(call: ApiCall, changes: object): Promise<object> {
  const isNew = !call.variables.has('uuid');
  const uuid = isNew ? `lqrl_${randomBytes(16).toString('hex')}` : call.variable('uuid');
  await changeEntries(call, (draft) => {
    if (!isNew) storedRule(call);
    const rules = draft(GUANCE_FILE);
    rules.set(uuid, validated(ruleSchema, { ...(rules.get(uuid) as object | undefined), ...changes, uuid }));
  });
  return shown(ruleOf(configOf(call), uuid), configOf(call));
}

async function write(call: ApiCall): Promise<object> {
  const { roleUUIDs, ...given } = await readBodyAs(call, bodySchema);
  const { roles: known } = guanceOf(configOf(call));
  const roles = roleUUIDs?.map((id) => (known.has(id) ? id : (ROLE_IDS.get(id) ?? id)));
  const kept = Object.entries(given).filter(([key]) => key !== 'extend' && key !== 'type');
  return save(call, { ...Object.fromEntries(kept), ...(roles && { roles }) });
}

async function setDisable(call: ApiCall): Promise<object> {
  const { isDisable } = await readBodyAs(call, z.strictObject({ isDisable: z.boolean() }));
  return save(call, { enabled: !isDisable });
}

async function remove(call: ApiCall): Promise<object> {
  const { result } = await changeEntries(call, (draft) => {
    const openedRoles = openedWithout(storedRule(call), configOf(call));
    draft(GUANCE_FILE).delete(call.variable('uuid'));
    return { openedRoles };
  });
  return result;
}

const PREFIXES = ['/api/v1/logging_query_rule', '/api/v1/data_query_rule', '/_searchwarden/guance/rules'];
const at = (method: string, tail: string): string =>
  [method, ...PREFIXES.map((prefix) => `${prefix}/${tail}`)].join(' ');

function inEnvelope(summary: string, handle: (call: ApiCall) => Promise<object>): ApiRow {
  const fine = { code: 200, content: null, errorCode: '', message: '', success: true, traceId: '' };
  const failed = ({ status, type, message, headers }: Refusal): Reply =>
    plainReply({ ...fine, code: status, errorCode: type, message, success: false }, status, headers);
  return {
    summary,
    handle: withErrorFormat(async (call) => plainReply({ ...fine, content: await handle(call) }), failed),
  };
}

export const guanceRoutes = rows<ApiRow>(MANAGED, {
  [at('GET', 'list')]: inEnvelope('Every rule, with its role and member counts', list),
  [at('GET', '{uuid}/get')]: inEnvelope('One rule', get),
  [at('POST', 'add')]: inEnvelope('Stores a rule', write),
  [at('POST', '{uuid}/modify')]: inEnvelope('Changes a stored rule', write),
  [at('POST', '{uuid}/set_disable')]: inEnvelope('Disables or enables a stored rule', setDisable),
  [at('POST', '{uuid}/delete')]: inEnvelope(
    'Deletes a stored rule, and names the roles that this opens',
    remove,
  ),
});

/**
 * Saved replies of Datadog's v2 API: one, or a list of them. Roles name their permissions by id and do not
 * name their restriction query, so those listings are needed beside the roles'.
 */
import { z } from 'zod';
import { listOf, type Location, text, validate } from '../../validate.ts';
import { reportMissingPages } from '../entries.ts';
import { hasUnreadRule } from '../typos.ts';
import { PERMISSIONS } from './permissions.ts';
import { type DatadogPermission, type DatadogRole, scopeSchema } from './schema.ts';

const related = z.object({ data: z.array(z.looseObject({ id: text, scope: scopeSchema })) }).optional();
const resourceSchema = z.object({
  type: z.string(),
  id: text,
  attributes: z
    .looseObject({
      name: text.optional(),
      restriction_query: text.optional(),
      role_count: z.number().optional(),
    })
    .default({}),
  relationships: z.object({ permissions: related, roles: related }).default({}),
});
const replySchema = z.object({
  data: listOf(resourceSchema),
  included: z.array(resourceSchema).default([]),
  meta: z.object({ page: z.object({ total_count: z.number().optional() }).optional() }).optional(),
});

type Resource = z.infer<typeof resourceSchema> & { readonly where: Location };

export function readListing(file: Location): DatadogRole[] {
  const { roles, permissions, queries } = readResources(file);
  const names = new Map(permissions.map(({ id, attributes }) => [id, attributes.name]));
  const restrictions = restrictionsByRole(queries);

  const definitions = roles.flatMap(({ id, attributes: { name, ...unread }, relationships, where }) => {
    if (name === undefined) {
      where.error('missing_key', `the role ${id} has no name`, 'save the reply whole');
      return [];
    }
    const held = (relationships.permissions?.data ?? []).map(({ id, scope }) => ({
      name: names.get(id) ?? id,
      scope,
    }));
    const unnamed = held.filter(({ name }) => !/^[a-z_]+$/.test(name));
    if (unnamed.length > 0) {
      const message = `${unnamed.length} permissions of "${name}" are known only by id, and allow nothing`;
      where.warn('unknown_permission', message, 'add the reply of GET /api/v2/permissions to this file');
    }
    const unreadOfHeld = (relationships.permissions?.data ?? []).map((each) => ({
      ...each,
      scope: undefined,
    }));
    const grantsNothing = [unread, ...unreadOfHeld].some((members) =>
      hasUnreadRule(members, ['scope'], where),
    );
    const permissions = grantsNothing ? [] : held.filter(({ name }) => PERMISSIONS.has(name));
    const restrictionQuery = restrictions.get(id) ?? '';
    return { id, name, where, permissions, restrictionQuery, requiresReadData: true };
  });

  const readsAll = ({ name, scope }: DatadogPermission): boolean =>
    name === 'logs_read_index_data' && !scope.indexes;
  if (definitions.some((role) => role.permissions.some(readsAll))) {
    const message = 'the API lists no index scopes, so "logs_read_index_data" covers every log index here';
    file.warn('unscoped_listing', message, 'to limit a role, add "scope": {"indexes": […]} beside the id');
  }
  if (
    queries.length === 0 &&
    definitions.some((role) => role.permissions.some(({ name }) => name === 'logs_read_data'))
  ) {
    const message = 'this file holds no restriction query, so "logs_read_data" shows every log';
    file.warn(
      'unrestricted_listing',
      message,
      'add the reply of GET /api/v2/logs/config/restriction_queries/{id}',
    );
  }
  return definitions;
}

function readResources(file: Location): Record<'roles' | 'permissions' | 'queries', Resource[]> {
  const { value } = file.document;
  const replies = (Array.isArray(value) ? value : [value]).flatMap((written, at) => {
    const where = Array.isArray(value) ? file.at(at) : file;
    const reply = validate(replySchema, written, where);
    return reply === undefined ? [] : { ...reply, where };
  });
  const resources = replies.flatMap((reply) =>
    (['data', 'included'] as const).flatMap((key) =>
      reply[key].map((resource, at) => ({ ...resource, key, where: reply.where.at(key, at) })),
    ),
  );
  const ofType = (type: string): typeof resources => resources.filter((resource) => resource.type === type);
  for (const { data, meta, where } of replies) {
    if (ofType(data[0]?.type ?? '').length < (meta?.page?.total_count ?? 0))
      reportMissingPages(where.at('meta'));
  }
  return {
    // A restriction query's reply includes its roles again, without their permissions.
    roles: ofType('roles').filter(({ key }) => key === 'data'),
    permissions: ofType('permissions'),
    queries: ofType('logs_restriction_queries'),
  };
}

function restrictionsByRole(queries: readonly Resource[]): Map<string, string> {
  const restrictions = new Map<string, string>();
  const withRoles = new Set(queries.filter(({ relationships }) => relationships.roles).map(({ id }) => id));
  for (const { id, attributes, relationships, where } of queries) {
    const query = attributes.restriction_query;
    if (query === undefined || (!withRoles.has(id) && attributes.role_count !== 0)) {
      const hint = `add the reply of GET /api/v2/logs/config/restriction_queries/${id}`;
      where.error('partial_listing', 'this restriction query lacks its text or its roles', hint);
      continue;
    }
    for (const role of relationships.roles?.data ?? []) {
      if ((restrictions.get(role.id) ?? query) !== query) {
        where.error('invalid_value', `the role ${role.id} has two restriction queries`, 'keep one of them');
      }
      restrictions.set(role.id, query);
    }
  }
  return restrictions;
}

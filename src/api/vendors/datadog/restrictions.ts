/** Restriction queries. What is enforced is the text in each role; a record keeps one that no role has yet. */
import { hash, randomUUID } from 'node:crypto';
import { z } from 'zod';
import { notFound } from '../../../common/refusal.ts';
import { datadogGrammar } from '../../../formats/logs/datadog/grammar.ts';
import type { DatadogRole } from '../../../formats/logs/datadog/schema.ts';
import { parse } from '../../../formats/logs/filter/parser.ts';
import type { ApiCall } from '../../../pipeline/call.ts';
import { type ApiRow, rows } from '../../../pipeline/route.ts';
import { recordsOf } from '../../../store/records.ts';
import { MANAGED } from '../../bodies.ts';
import { changeEntries } from '../../entries/change.ts';
import { configOf, newestConfig } from '../../entries/listing.ts';
import { orSyntaxError, settingsOf } from '../../logs/criteria.ts';
import { changeRole, idOf, inEnvelope, paged, PAGING, readData, reference, roleOf, rolesIn } from './api.ts';

const TYPE = 'logs_restriction_queries';

const records = recordsOf<{ text: string }>({ name: 'restriction_query' });
const queryBody = z.object({ attributes: z.object({ restriction_query: z.string().trim().min(1) }) });

/** A query that is written in a file is known by its text. */
function queryIdOf({ restrictionQuery: text, restrictionQueryId }: DatadogRole): string | undefined {
  return text.trim() === '' ? undefined : (restrictionQueryId ?? hash('sha256', text).slice(0, 32));
}

function rolesWith(call: ApiCall, id: string): DatadogRole[] {
  return rolesIn(configOf(call)).filter((role) => queryIdOf(role) === id);
}

async function allQueries(call: ApiCall): Promise<Map<string, string>> {
  const queries = new Map(
    Array.from(await records(call.services.store).list(), ([id, { text }]) => [id, text]),
  );
  for (const role of rolesIn(await newestConfig(call))) {
    const id = queryIdOf(role);
    if (id !== undefined) queries.set(id, role.restrictionQuery);
  }
  return queries;
}

async function queryInPath(call: ApiCall): Promise<[id: string, text: string]> {
  const id = call.variable('id');
  const text = (await allQueries(call)).get(id);
  if (text === undefined) throw notFound(`there is no restriction query [${id}]`);
  return [id, text];
}

function referencesTo(call: ApiCall, id: string): object[] {
  return rolesWith(call, id).map((role) => ({
    type: 'roles',
    id: idOf(role),
    attributes: { name: role.name },
  }));
}

function shown(call: ApiCall, [id, text]: [string, string]): object {
  const data = referencesTo(call, id);
  const attributes = { restriction_query: text, role_count: data.length };
  return { type: TYPE, id, attributes, relationships: { roles: { data } } };
}

async function readText(call: ApiCall): Promise<string> {
  const text = (await readData(call, queryBody)).attributes.restriction_query;
  orSyntaxError(() => parse(text, datadogGrammar(settingsOf(call), true)));
  return text;
}

async function create(call: ApiCall): Promise<object> {
  const [id, text] = [randomUUID(), await readText(call)];
  await records(call.services.store).update(call, id, () => ({ text }));
  return { data: shown(call, [id, text]) };
}

async function change(call: ApiCall): Promise<object | undefined> {
  const [id] = await queryInPath(call);
  const text = call.request.method === 'DELETE' ? undefined : await readText(call);
  await changeEntries(call, (draft) => {
    const attached = { restrictionQuery: text, restrictionQueryId: id };
    for (const role of rolesWith(call, id))
      changeRole(draft, role, text === undefined ? detached(role) : attached);
  });
  await records(call.services.store).update(call, id, () => (text === undefined ? undefined : { text }));
  return text === undefined ? undefined : { data: shown(call, [id, text]) };
}

/** A query restricts nothing without `logs_read_data`, so that comes with it. */
async function attach(call: ApiCall): Promise<undefined> {
  const [id, text] = await queryInPath(call);
  const { id: roleId } = await readData(call, reference('roles'));
  await changeEntries(call, (draft) => {
    const role = roleOf(call, roleId);
    if (call.request.method === 'POST') {
      const permissions = [...otherPermissions(role), { name: 'logs_read_data', scope: {} }];
      changeRole(draft, role, { restrictionQuery: text, restrictionQueryId: id, permissions });
    } else if (queryIdOf(role) === id) changeRole(draft, role, detached(role));
  });
}

function otherPermissions({ permissions }: DatadogRole): DatadogRole['permissions'] {
  return permissions.filter(({ name }) => name !== 'logs_read_data');
}

/** With `logs_read_data` and no query, the role would see every log. */
function detached(role: DatadogRole): Partial<DatadogRole> {
  const permissions = otherPermissions(role);
  return { restrictionQuery: '', restrictionQueryId: undefined, requiresReadData: true, permissions };
}

async function list(call: ApiCall): Promise<object> {
  const queries = Array.from(await allQueries(call), (query) => shown(call, query));
  return paged(call, queries);
}

async function get(call: ApiCall): Promise<object> {
  return { data: shown(call, await queryInPath(call)) };
}

async function listRoles(call: ApiCall): Promise<object> {
  const [id] = await queryInPath(call);
  return paged(call, referencesTo(call, id));
}

const PATH = '/api/v2/logs/config/restriction_queries';

export const restrictionRoutes = rows<ApiRow>(MANAGED, {
  [`GET ${PATH}`]: inEnvelope('The restriction queries', list, ...PAGING),
  [`POST ${PATH}`]: inEnvelope('Stores a query', create),
  [`GET ${PATH}/{id}`]: inEnvelope('One query, with its roles', get),
  [`PATCH PUT DELETE ${PATH}/{id}`]: inEnvelope('Changes a query in all its roles', change),
  [`GET ${PATH}/{id}/roles`]: inEnvelope("A query's roles", listRoles, ...PAGING),
  [`POST DELETE ${PATH}/{id}/roles`]: inEnvelope('Attaches or detaches a role', attach),
});

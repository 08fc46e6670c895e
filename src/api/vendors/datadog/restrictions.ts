/** Restriction queries. What is enforced is the text in each role; a record keeps one that no role has yet. */
import { hash, randomUUID } from 'node:crypto';
import { z } from 'zod';
import { datadogGrammar } from '../../../formats/logs/datadog/grammar.ts';
import type { DatadogRole } from '../../../formats/logs/datadog/schema.ts';
import { parse } from '../../../formats/logs/filter/parser.ts';
import type { Call } from '../../../pipeline/call.ts';
import type { Route } from '../../../pipeline/route.ts';
import { recordsOf } from '../../../store/records.ts';
import { MANAGE, notFound } from '../../bodies.ts';
import { changeEntries } from '../../entries/change.ts';
import { readable, settingsOf } from '../../logs/criteria.ts';
import { configOf, newestConfig } from '../shared.ts';
import { changeRole, idOf, paged, PAGING, readData, reference, roleOf, rolesIn, row } from './api.ts';

const TYPE = 'logs_restriction_queries';

const records = recordsOf<{ text: string }>({ name: 'restriction_query' });
const queryBody = z.object({ attributes: z.object({ restriction_query: z.string().trim().min(1) }) });

/** A query that is written in a file is known by its text. */
function queryIdOf({ restrictionQuery: text, restrictionQueryId }: DatadogRole): string | undefined {
  return text.trim() === '' ? undefined : (restrictionQueryId ?? hash('sha256', text).slice(0, 32));
}

function rolesWith(call: Call, id: string): DatadogRole[] {
  return rolesIn(configOf(call)).filter((role) => queryIdOf(role) === id);
}

async function allQueries(call: Call): Promise<Map<string, string>> {
  const queries = new Map(Array.from(await records(call.services).list(), ([id, { text }]) => [id, text]));
  for (const role of rolesIn(await newestConfig(call))) {
    const id = queryIdOf(role);
    if (id !== undefined) queries.set(id, role.restrictionQuery);
  }
  return queries;
}

async function queryInPath(call: Call): Promise<[id: string, text: string]> {
  const id = call.variable('id');
  const text = (await allQueries(call)).get(id);
  if (text === undefined) throw notFound(`there is no restriction query [${id}]`);
  return [id, text];
}

function referencesTo(call: Call, id: string): object[] {
  return rolesWith(call, id).map((role) => ({
    type: 'roles',
    id: idOf(role),
    attributes: { name: role.name },
  }));
}

function shown(call: Call, [id, text]: [string, string]): object {
  const data = referencesTo(call, id);
  const attributes = { restriction_query: text, role_count: data.length };
  return { type: TYPE, id, attributes, relationships: { roles: { data } } };
}

async function readText(call: Call): Promise<string> {
  const text = (await readData(call, queryBody)).attributes.restriction_query;
  readable(() => parse(text, datadogGrammar(settingsOf(call), true)));
  return text;
}

async function create(call: Call): Promise<object> {
  const [id, text] = [randomUUID(), await readText(call)];
  await records(call.services).update(call, id, () => ({ text }));
  return { data: shown(call, [id, text]) };
}

async function change(call: Call): Promise<object | undefined> {
  const [id] = await queryInPath(call);
  const text = call.request.method === 'DELETE' ? undefined : await readText(call);
  await changeEntries(call, (draft) => {
    for (const role of rolesWith(call, id))
      changeRole(
        draft,
        role,
        text === undefined ? detached(role) : { restrictionQuery: text, restrictionQueryId: id },
      );
  });
  await records(call.services).update(call, id, () => (text === undefined ? undefined : { text }));
  return text === undefined ? undefined : { data: shown(call, [id, text]) };
}

/** A query restricts nothing without `logs_read_data`, so that comes with it. */
async function attach(call: Call): Promise<undefined> {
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

const PATH = 'v2/logs/config/restriction_queries';
const managed = { cluster: [MANAGE] };
const listing = { ...managed, parameters: PAGING };

async function list(call: Call): Promise<object> {
  return paged(
    call,
    Array.from(await allQueries(call), (query) => shown(call, query)),
  );
}

async function get(call: Call): Promise<object> {
  return { data: shown(call, await queryInPath(call)) };
}

async function listRoles(call: Call): Promise<object> {
  const [id] = await queryInPath(call);
  return paged(call, referencesTo(call, id));
}

export const restrictionRoutes: Route[] = [
  row(['GET'], PATH, 'The restriction queries', list, listing),
  row(['POST'], PATH, 'Stores a query', create, managed),
  row(['GET'], `${PATH}/{id}`, 'One query, with its roles', get, managed),
  row(['PATCH', 'PUT', 'DELETE'], `${PATH}/{id}`, 'Changes a query in all its roles', change, managed),
  row(['GET'], `${PATH}/{id}/roles`, "A query's roles", listRoles, listing),
  row(['POST', 'DELETE'], `${PATH}/{id}/roles`, 'Attaches or detaches a role', attach, managed),
];

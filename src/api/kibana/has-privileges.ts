/** Kibana asks what a user may do, and enforces the answer on saved objects itself. Tenants are its spaces. */
import { z } from 'zod';
import { hypothetical } from '../../catalog/model.ts';
import {
  API_KEY_ACTIONS,
  DELETE,
  INDEX,
  SEARCH,
  TENANT_READ,
  TENANT_WRITE,
  UPDATE,
} from '../../common/actions.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import { malformed } from '../../common/refusal.ts';
import { GLOBAL_TENANT } from '../../common/tenants.ts';
import type { Config } from '../../formats/model.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { NAME_KINDS } from '../../policy/verdicts.ts';
import { readBodyAs } from '../bodies.ts';
import { applicationName, spacePrivileges } from './privileges.ts';

const MAX_ANSWERS = 1_000_000;

/** Elasticsearch's privileges, and the actions that each needs. Nobody has others, like `manage_security`. */
const CLUSTER = new Map([
  ['all', ['*']],
  ['manage', ['cluster:admin/settings/update', 'cluster:monitor/state']],
  ['monitor', ['cluster:monitor/health', 'cluster:monitor/state']],
  ['manage_ilm', ['cluster:admin/ilm/put']],
  ['read_ilm', ['cluster:admin/ilm/get']],
  ['manage_index_templates', ['indices:admin/index_template/put']],
  ['manage_pipeline', ['cluster:admin/ingest/pipeline/put']],
  ['manage_ingest_pipelines', ['cluster:admin/ingest/pipeline/put']],
  ['read_pipeline', ['cluster:admin/ingest/pipeline/get']],
  ['manage_own_api_key', [API_KEY_ACTIONS.create]],
]);
const INDICES = new Map([
  ['all', ['indices:*']],
  ['read', [SEARCH]],
  ['view_index_metadata', ['indices:data/read/field_caps']],
  ['monitor', ['indices:monitor/stats']],
  ['write', [INDEX, UPDATE, DELETE]],
  ['index', [INDEX, UPDATE]],
  ['create', [INDEX]],
  ['create_doc', [INDEX]],
  ['delete', [DELETE]],
  ['auto_configure', ['indices:admin/auto_create']],
  ['create_index', ['indices:admin/create']],
  ['delete_index', ['indices:admin/delete']],
  ['maintenance', ['indices:admin/refresh', 'indices:admin/forcemerge']],
  ['manage', ['indices:admin/settings/update', 'indices:admin/mapping/put']],
]);

const texts = z.union([z.string().transform((text) => [text]), z.array(z.string())]);
const askedSchema = z.strictObject({
  cluster: texts.default([]),
  index: z
    .array(z.object({ names: texts, privileges: texts }))
    .max(1000)
    .default([]),
  application: z
    .array(z.strictObject({ application: applicationName, resources: texts, privileges: texts }))
    .max(10)
    .default([]),
});

/** A space's id is a tenant's name as Kibana spells it. If several give one id, only an exact name counts. */
const tenantsBySpace = memoizeWeakly(({ policy }: Config) => {
  const named = policy.tenants.filter((name) => name !== GLOBAL_TENANT);
  const spaces = new Map<string, string | undefined>();
  for (const [id, names] of Map.groupBy(named, (name) => name.toLowerCase().replace(/[^a-z0-9_-]/g, '-')))
    spaces.set(`space:${id}`, names.length === 1 ? names[0] : names.find((name) => name === id));
  return spaces.set('space:default', GLOBAL_TENANT);
});

function privilegeOn({ view, permissions }: ApiCall, resource: string): string {
  const tenant = tenantsBySpace(permissions.config).get(resource);
  const may = (action: string): boolean =>
    tenant !== undefined && view.onTenant(action, tenant).kind === 'allow';
  if (may(TENANT_WRITE)) return 'space_all';
  return may(TENANT_READ) ? 'space_read' : '';
}

function holds(table: Map<string, string[]>, privilege: string, may: (action: string) => boolean): boolean {
  return table.get(privilege)?.every(may) ?? (privilege.includes(':') && may(privilege));
}

export async function hasPrivileges(call: ApiCall): Promise<Reply> {
  const { user, view, services } = call;
  const asked = await readBodyAs(call, askedSchema);
  let [hasAll, count] = [true, 0];
  type Answers = Map<string, boolean>;
  const answer = (
    privileges: string[],
    decide: (privilege: string) => boolean,
    all: Answers = new Map(),
  ): Answers => {
    if ((count += privileges.length) > MAX_ANSWERS)
      throw malformed(`ask for at most ${MAX_ANSWERS} privileges`);
    for (const privilege of privileges) {
      const isHeld = decide(privilege);
      all.set(privilege, isHeld);
      hasAll &&= isHeld;
    }
    return all;
  };

  const cluster = answer(asked.cluster, (privilege) =>
    holds(CLUSTER, privilege, (action) => view.onCluster(action).kind === 'allow'),
  );

  const snapshot = await services.catalog.current();
  const index = new Map<string, Answers>();
  for (const { names, privileges } of asked.index) {
    for (const name of names) {
      // A pattern is judged as a name, which only a grant that is as wide can match.
      const known = snapshot.names.get(name);
      const resources = known ? [known] : NAME_KINDS.map((kind) => hypothetical(name, kind));
      const may = (action: string): boolean =>
        resources.some((each) => view.onName(action, each).kind === 'allow');
      const decide = (privilege: string): boolean => holds(INDICES, privilege, may);
      index.set(name, answer(privileges, decide, index.get(name)));
    }
  }

  const application = new Map<string, Map<string, Answers>>();
  for (const { application: name, resources, privileges } of asked.application) {
    const registered = await spacePrivileges(call, name);
    const byResource = application.get(name) ?? new Map<string, Answers>();
    application.set(name, byResource);
    for (const resource of resources) {
      const lists = registered.get(privilegeOn(call, resource));
      const decide = (action: string): boolean => view.isAdministrator || (lists?.(action) ?? false);
      byResource.set(resource, answer(privileges, decide, byResource.get(resource)));
    }
  }
  return jsonReply({ username: user.name, has_all_requested: hasAll, cluster, index, application });
}

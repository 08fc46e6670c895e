import { type ReactNode, use, useState } from 'react';
import { fieldsIn, get, listEntries, listRoles } from '../api.ts';
import { useLoad } from '../hooks.ts';
import { type Fields, type Kind, KINDS, LIMITS, type Resource } from '../model.ts';
import { Dialog } from '../ui/dialog.tsx';
import { type EntryProps, listAt } from '../ui/entry.tsx';
import { CodeField, FormStatus, ListField, Repeated, TextField } from '../ui/fields.tsx';
import { DSL, FilterBuilder } from '../ui/filter.tsx';
import { Button, Card } from '../ui/layout.tsx';
import { isFields, textOf } from '../values.ts';

interface Actions {
  cluster: string[];
  index: string[];
  groups: { name: string; type?: string }[];
}

const groupsIn = (value: unknown): Fields[] => [value].flat().filter(isFields);

export function RoleDetails({ entry, change }: EntryProps): ReactNode {
  const roles = useLoad(listRoles).value;
  const tenants = useLoad(() => listEntries('tenants')).value;
  const actions = useLoad(() => get<Actions>('_searchwarden/actions')).value;
  const resources = useLoad(() =>
    get<{ names: Resource[] }>('_searchwarden/access_map?size=1&max_names=10000'),
  ).value;
  const actionsOf = (type: 'cluster' | 'index' | 'kibana'): string[] => [
    ...(actions?.groups ?? [])
      .filter((group) => [type, 'all', undefined].includes(group.type))
      .map(({ name }) => name),
    ...(type === 'kibana' ? [] : (actions?.[type] ?? [])),
  ];
  const limits = isFields(entry.limits) ? entry.limits : {};

  return (
    <>
      <Card title="Data" about="A grant on an alias or a data stream also reaches the indices behind it.">
        <div className="flow">
          {(Object.keys(KINDS) as Kind[]).map((kind) => (
            <Repeated<Fields>
              key={kind}
              noun={`${KINDS[kind]} permission`}
              items={groupsIn(entry[`${kind}_permissions`])}
              blank={{ [`${kind}_patterns`]: [], allowed_actions: ['SGS_READ'] }}
              onChange={(items) => change({ [`${kind}_permissions`]: items })}
            >
              {(grant, changeGrant, at) => (
                <Grant
                  {...{ kind, grant, at }}
                  change={changeGrant}
                  actions={actionsOf('index')}
                  names={resources?.names.filter((each) => each.kind === kind).map(({ name }) => name)}
                />
              )}
            </Repeated>
          ))}
        </div>
      </Card>
      <Card title="Cluster and inheritance">
        <div className="columns">
          <ListField
            label="Cluster permissions"
            suggestions={actionsOf('cluster')}
            {...listAt(entry, change, 'cluster_permissions')}
          />
          <ListField
            label="Excluded cluster permissions"
            suggestions={actionsOf('cluster')}
            {...listAt(entry, change, 'exclude_cluster_permissions')}
          />
          <ListField
            label="Inherited roles"
            suggestions={roles?.map(({ name }) => name)}
            {...listAt(entry, change, 'inherits')}
          />
        </div>
      </Card>
      <Card title="Tenants" about="Spaces for saved searches and dashboards.">
        <Repeated<Fields>
          noun="Tenant permission"
          items={groupsIn(entry.tenant_permissions)}
          blank={{ tenant_patterns: [], allowed_actions: ['SGS_KIBANA_ALL_READ'] }}
          onChange={(items) => change({ tenant_permissions: items })}
        >
          {(grant, changeGrant, at) => (
            <div className="columns">
              <ListField
                label="Tenant patterns"
                suggestions={Object.keys(tenants ?? {})}
                {...listAt(grant, changeGrant, 'tenant_patterns', ['tenant_permissions', at])}
              />
              <ListField
                label="Tenant actions"
                suggestions={actionsOf('kibana')}
                {...listAt(grant, changeGrant, 'allowed_actions', ['tenant_permissions', at])}
              />
            </div>
          )}
        </Repeated>
      </Card>
      <Card title="Quotas" about="An empty field sets nothing, and 0 is unlimited.">
        <div className="columns narrow">
          {Object.entries(LIMITS).map(([key, label]) => (
            <TextField
              key={key}
              label={label}
              at={['limits', key]}
              type="number"
              min={0}
              value={textOf(limits[key])}
              onChange={(text) =>
                change({ limits: { ...limits, [key]: text === '' ? undefined : Number(text) } })
              }
            />
          ))}
        </div>
      </Card>
    </>
  );
}

interface GrantProps {
  kind: Kind;
  grant: Fields;
  at: number;
  change: (changes: Fields) => void;
  actions: string[];
  names?: string[];
}

function Grant({ kind, grant, at, change, actions, names }: GrantProps): ReactNode {
  const [isBuilding, setBuilding] = useState(false);
  const { isReadOnly } = use(FormStatus);
  const place = [`${kind}_permissions`, at];
  const patterns = listAt(grant, change, `${kind}_patterns`, place);
  // The engine accepts no regexes or variables here, so search `*` and let the draft role narrow it.
  const index = patterns.value.map((pattern) => (/^\/|\$\{/.test(pattern) ? '*' : pattern)).join();
  const fields = useLoad(
    () => (index ? fieldsIn(index).then((types) => [...types.keys()].sort()) : undefined),
    [index],
  ).value;
  const filter = Array.isArray(grant.dls) ? '' : textOf(grant.dls);
  const setFilter = (dls: string): void => change({ dls: dls || undefined });
  return (
    <>
      <div className="columns">
        <ListField label={`${KINDS[kind]} patterns`} suggestions={names} {...patterns} />
        <ListField
          label="Allowed actions"
          suggestions={actions}
          {...listAt(grant, change, 'allowed_actions', place)}
        />
        <ListField
          label="Fields"
          hint="The fields to show, or ~name to hide one. With none, all are shown."
          suggestions={fields?.flatMap((name) => [name, `~${name}`])}
          {...listAt(grant, change, 'fls', place)}
        />
        <ListField
          label="Masked fields"
          hint="A name is hashed; name::/regex/::text replaces the matches."
          suggestions={fields}
          {...listAt(grant, change, 'masked_fields', place)}
        />
      </div>
      <CodeField
        label="Document filter"
        hint="A query in the engine's DSL. With none, every document is shown."
        at={[...place, 'dls']}
        value={filter}
        onChange={setFilter}
        suggestions={fields}
      />
      {!isReadOnly && (
        <Button className="add" disabled={!index} onClick={() => setBuilding(true)}>
          Build and preview
        </Button>
      )}
      {isBuilding && (
        <Dialog title={`Filter for ${patterns.value.join(', ')}`} isWide onClose={() => setBuilding(false)}>
          <FilterBuilder
            index={index}
            syntax={DSL}
            filter={filter}
            onChange={setFilter}
            role={{ [`${kind}_permissions`]: [grant] }}
          />
          <div className="buttons end">
            <Button tone="primary" onClick={({ currentTarget }) => currentTarget.closest('dialog')?.close()}>
              Done
            </Button>
          </div>
        </Dialog>
      )}
    </>
  );
}

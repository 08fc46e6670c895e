/** Users, mappings and tenants. */
import { type ReactNode, useState } from 'react';
import { listEntries, listRoles } from '../api.ts';
import { linkTo, useLoad } from '../hooks.ts';
import { EntryPages, type EntryProps, listAt } from '../ui/entry.tsx';
import { CodeField, ListField, TextField } from '../ui/fields.tsx';
import { Badges, Card } from '../ui/layout.tsx';
import { listOf, parseExact, textOf } from '../values.ts';

const roleNames = async (): Promise<string[]> => (await listRoles()).map(({ name }) => name);

/** Text that is not JSON stays text, for the server to refuse. */
function attributesIn(text: string): unknown {
  try {
    return parseExact(text.trim() || '{}');
  } catch {
    return text;
  }
}

function UserDetails({ entry, change, isNew }: EntryProps): ReactNode {
  const roles = useLoad(listRoles).value;
  const [attributes, setAttributes] = useState(JSON.stringify(entry.attributes ?? {}, null, 2));
  return (
    <Card title="Sign-in and access">
      <div className="columns">
        <ListField
          label="Roles"
          suggestions={roles?.map(({ name }) => name)}
          {...listAt(entry, change, 'search_guard_roles')}
        />
        <ListField
          label="Backend roles"
          hint="Groups, which mappings turn into roles."
          suggestions={[...new Set(roles?.flatMap((role) => role.backend_roles))]}
          {...listAt(entry, change, 'backend_roles')}
        />
        {!entry.reserved && (
          <TextField
            label="Password"
            type="password"
            autoComplete="new-password"
            required={isNew}
            hint={isNew ? undefined : 'Leave it empty to keep the present one.'}
            value={textOf(entry.password)}
            onChange={(password) => change({ password: password || undefined })}
          />
        )}
      </div>
      <CodeField
        label="Attributes"
        hint="A JSON object, for the variables in filters and patterns."
        at={['attributes']}
        value={attributes}
        onChange={(text) => {
          setAttributes(text);
          change({ attributes: attributesIn(text) });
        }}
      />
    </Card>
  );
}

export function Users(): ReactNode {
  return (
    <EntryPages
      title="Users"
      about="The internal users. Those of a directory or a token get their roles through mappings."
      of={{
        type: 'internalusers',
        noun: 'user',
        deleteWarning: 'Their sessions end, and their API keys are revoked.',
        Details: UserDetails,
      }}
      columns={{
        'Direct roles': ([, user]) => <Badges names={listOf(user.search_guard_roles)} />,
        'Backend roles': ([, user]) => <Badges names={listOf(user.backend_roles)} />,
        Inspect: ([user]) => <a href={linkTo('view-as', { user })}>View as {user}</a>,
      }}
    />
  );
}

function MappingDetails({ entry, change }: EntryProps): ReactNode {
  const users = useLoad(() => listEntries('internalusers')).value ?? {};
  const groups = [...new Set(Object.values(users).flatMap((user) => listOf(user.backend_roles)))];
  return (
    <Card
      title="Who holds the role"
      about="A mapping has the name of its role. One match in any list is enough."
    >
      <div className="columns">
        <ListField label="Users" suggestions={Object.keys(users)} {...listAt(entry, change, 'users')} />
        <ListField label="Backend roles" suggestions={groups} {...listAt(entry, change, 'backend_roles')} />
        <ListField
          label="Backend roles, all together"
          hint="A user must have every one of these."
          suggestions={groups}
          {...listAt(entry, change, 'and_backend_roles')}
        />
        <ListField label="Addresses" hint="Such as 10.0.0.0/8." {...listAt(entry, change, 'ips')} />
        <ListField label="Hosts" {...listAt(entry, change, 'hosts')} />
      </div>
    </Card>
  );
}

export function Mappings(): ReactNode {
  return (
    <EntryPages
      title="Mappings"
      about="Which users, backend roles and addresses hold each role."
      of={{
        type: 'rolesmapping',
        noun: 'mapping',
        deleteWarning: 'Those who hold the role only through it lose the role.',
        listNames: roleNames,
        Details: MappingDetails,
      }}
      columns={{
        Users: ([, { users }]) => <Badges names={listOf(users)} />,
        'Backend roles': ([, mapping]) => (
          <Badges
            names={[...listOf(mapping.backend_roles), listOf(mapping.and_backend_roles).join(' + ')].filter(
              Boolean,
            )}
          />
        ),
        Addresses: ([, { ips, hosts }]) => <Badges names={[...listOf(ips), ...listOf(hosts)]} />,
      }}
    />
  );
}

export function Tenants(): ReactNode {
  return (
    <EntryPages
      title="Tenants"
      about="Spaces for the saved objects of Kibana and Dashboards. Roles give access to them."
      of={{
        type: 'tenants',
        noun: 'tenant',
        deleteWarning: 'Nobody can open it any more. Its saved objects stay in the engine.',
      }}
      columns={{ Description: ([, { description }]) => textOf(description ?? '') }}
    />
  );
}

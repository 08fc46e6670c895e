import type { ReactNode } from 'react';
import { get, listRoles, path } from '../api.ts';
import { linkTo, useLoad, useRoute } from '../hooks.ts';
import type { Role } from '../model.ts';
import { EntryEditor, type EntryType, NewLink, SourceBadge } from '../ui/entry.tsx';
import { Card, CopyButton, Loaded, Notice, Page } from '../ui/layout.tsx';
import { Table } from '../ui/table.tsx';
import { counted } from '../values.ts';
import { RoleDetails } from './role-form.tsx';

const ROLE: EntryType = {
  type: 'roles',
  noun: 'role',
  deleteWarning: 'Its members lose at once what it gives them.',
  Details: RoleDetails,
};

/** The log platforms' roles have no form: they are edited in their files, or through their own APIs. */
const EDITABLE_FORMATS = ['search-guard', 'opensearch'];

export function Roles(): ReactNode {
  const { parameters } = useRoute();
  const name = parameters.get('name');
  if (name !== null) return <OneRole name={name} />;
  if (!parameters.has('new')) return <RoleList />;
  return (
    <Page title="New role" about={<a href={linkTo('roles')}>Roles</a>}>
      <EntryEditor of={ROLE} />
    </Page>
  );
}

function RoleList(): ReactNode {
  const roles = useLoad(listRoles);
  return (
    <Page
      title="Roles"
      about="What each role may do, and which documents and fields it shows."
      actions={<NewLink noun="role" />}
    >
      <Loaded from={roles}>
        {(rows) => (
          <Table
            noun="roles"
            rows={rows.toSorted((a, b) => Number(a.source === 'built_in') - Number(b.source === 'built_in'))}
            textOf={({ name, description }) => `${name} ${description}`}
            empty="There are no roles yet."
            columns={{
              Name: ({ name }) => <a href={linkTo('roles', { name })}>{name}</a>,
              Description: ({ description }) => description,
              Format: ({ format }) => <span className="muted nowrap">{format}</span>,
              Source: ({ source }) => <SourceBadge source={source} />,
              Members: ({ members }) => members,
            }}
          />
        )}
      </Loaded>
    </Page>
  );
}

function OneRole({ name }: { name: string }): ReactNode {
  const role = useLoad(() => get<Role & { yaml: string }>(path`_searchwarden/roles/${name}`));
  const { value } = role;
  return (
    <Page
      title={name}
      about={
        <>
          <a href={linkTo('roles')}>Roles</a>
          {value && ` · ${counted(value.members, 'member')}`}
          {value?.source === 'file' && ` · ${value.origin.file}, line ${value.origin.line}`}
        </>
      }
      actions={value && <CopyButton text={value.yaml}>Copy as YAML</CopyButton>}
    >
      <Loaded from={role}>
        {({ format, yaml }) =>
          EDITABLE_FORMATS.includes(format) ? (
            <EntryEditor of={ROLE} name={name} />
          ) : (
            <>
              <Notice tone="info">A role in the {format} format is read-only here.</Notice>
              <Card title="Definition">
                <pre>{yaml}</pre>
              </Card>
            </>
          )
        }
      </Loaded>
    </Page>
  );
}

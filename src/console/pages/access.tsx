/** The signed-in user's own access, and the access map of all users or roles. */
import type { ReactNode } from 'react';
import { get, path } from '../api.ts';
import { linkTo, useDraft, useLoad } from '../hooks.ts';
import { type Access, type IndexAccess, KINDS, LIMITS, type Resource } from '../model.ts';
import { AccessBadge } from '../ui/documents.tsx';
import { SelectField, TextField } from '../ui/fields.tsx';
import { Badges, Captioned, Empty, Facts, Loaded, Notice, Page } from '../ui/layout.tsx';
import { PAGE_SIZE, Pager, Table, TableFrame } from '../ui/table.tsx';

export function MyAccess(): ReactNode {
  const access = useLoad(() => get<Access>('_searchwarden/access'));
  return (
    <Page title="My access" about="Your roles, and what they let you search.">
      <Loaded from={access}>
        {({ user, tenants, limits = {}, names }) => (
          <>
            <div className="card">
              <Facts
                facts={{
                  User: user.name,
                  Roles: <Badges names={user.roles} />,
                  'Backend roles': <Badges names={user.backend_roles} />,
                  Tenants: (
                    <Badges
                      names={Object.entries(tenants).map(([name, writes]) =>
                        writes ? name : `${name} (read-only)`,
                      )}
                    />
                  ),
                  ...Object.fromEntries(
                    Object.entries(LIMITS).map(([key, label]) => [label, limits[key] || undefined]),
                  ),
                }}
              />
            </div>
            <Table
              noun="indices"
              rows={names}
              textOf={({ name }) => name}
              empty="Your roles let you search nothing yet."
              columns={{
                Name: ({ name }) => <a href={linkTo('explorer', { index: name })}>{name}</a>,
                Kind: ({ kind }) => KINDS[kind],
                Access: (access) => <AccessBadge {...access} />,
              }}
            />
          </>
        )}
      </Loaded>
    </Page>
  );
}

interface Grid {
  names: Resource[];
  total_names: number;
  total_rows: number;
  rows: { name: string; varies?: boolean; cells: IndexAccess[] }[];
}

const MAX_NAMES = 100;

/** Plain text matches anywhere in a name. A leading dot must stay first, to match hidden indices. */
const patternOf = (text: string): string =>
  /[*,]/.test(text) ? text : `${/^$|^\./.test(text) ? '' : '*'}${text}*`;

export function AccessMap(): ReactNode {
  const { draft, change, bind } = useDraft({ by: 'users', rows: '', names: '', from: 0 });
  const { by, rows, names, from } = draft;
  const url = path`_searchwarden/access_map?by=${by}&rows=${patternOf(rows)}&names=${patternOf(names)}&from=${from}&size=${PAGE_SIZE}&max_names=${MAX_NAMES}`;
  const grid = useLoad(async () => ({ by, ...(await get<Grid>(url)) }), [url], 150);
  return (
    <Page
      title="Access map"
      about="Filtered is any rule on documents, fields or time. “Through” names the alias or stream that projects its grant."
    >
      <div className="card toolbar">
        <SelectField
          label="Rows"
          options={{ users: 'Users', roles: 'Roles' }}
          value={by}
          onChange={(by) => change({ by, from: 0 })}
        />
        <TextField
          label={`Find ${by}`}
          placeholder="All"
          value={rows}
          onChange={(rows) => change({ rows, from: 0 })}
        />
        <TextField label="Find indices, aliases and streams" placeholder="All" {...bind('names')} />
      </div>
      <Loaded from={grid}>
        {(value) =>
          value.rows.length === 0 || value.names.length === 0 ? (
            <Empty>Nothing matches.</Empty>
          ) : (
            <>
              {value.total_names > value.names.length && (
                <Notice tone="info">
                  These are the first {value.names.length} of {value.total_names} names. Search for the
                  others.
                </Notice>
              )}
              <TableFrame
                label="Access map"
                kind="grid"
                headings={[
                  'Name',
                  ...value.names.map(({ name, kind }) => <Captioned caption={KINDS[kind]}>{name}</Captioned>),
                ]}
              >
                {value.rows.map(({ name, varies, cells }) => (
                  <tr key={name}>
                    <th scope="row">
                      <a href={linkTo(value.by, { name })}>{name}</a>
                      {varies && <small>Varies by user</small>}
                    </th>
                    {cells.map((cell, at) => (
                      <td key={at}>
                        <AccessBadge {...cell} />
                      </td>
                    ))}
                  </tr>
                ))}
              </TableFrame>
              <Pager from={from} total={value.total_rows} onMove={(from) => change({ from })} />
            </>
          )
        }
      </Loaded>
    </Page>
  );
}

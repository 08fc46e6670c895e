import type { ReactNode } from 'react';
import { path, post } from '../api.ts';
import { linkTo, useLoad } from '../hooks.ts';
import type { Fields, Resource } from '../model.ts';
import { Badge, Badges, Facts, Loaded, Notice } from '../ui/layout.tsx';
import { Table } from '../ui/table.tsx';

interface Grant {
  role: string;
  file: string;
  line: number;
  through?: Resource;
}

interface Index {
  name: string;
  documents: 'all' | 'filtered' | 'none';
  filter?: string;
  inexact?: string[];
  unmapped_fields?: string[];
  window_seconds?: number;
  hidden_fields?: string[];
  masked_fields?: string[];
  granted_by?: Grant[];
}

interface Explained {
  allowed: boolean;
  refusals: { reason: string }[];
  user?: { roles: string[] };
  checks?: {
    action: string;
    name?: string;
    allowed: boolean;
    granted_by?: Grant[];
    denied?: { code: string };
  }[];
  indices?: Index[];
  engine_request?: { method: string; path: string; body?: string };
}

function grantsOf({ granted_by = [] }: { granted_by?: Grant[] }): ReactNode {
  return granted_by.map(({ role, file, line, through }, at) => (
    <div key={at}>
      <a href={linkTo('roles', { name: role })}>{role}</a>
      <small>
        {file.startsWith('api/') ? 'Made through the API' : `${file}, line ${line}`}
        {through && `, through ${through.name}`}
      </small>
    </div>
  ));
}

function documentsOf({ documents, filter, window_seconds, inexact = [], unmapped_fields }: Index): ReactNode {
  return (
    <>
      {documents === 'filtered' && filter ? <code>{filter}</code> : documents === 'none' ? 'None' : 'All'}
      {window_seconds ? <small>At most {window_seconds} seconds at a time</small> : null}
      {unmapped_fields && <small>This index has no field {unmapped_fields.join(', ')}</small>}
      {inexact.map((note) => (
        <small key={note}>{note}</small>
      ))}
    </>
  );
}

/** Why a user's search gives what it does. */
export function Explanation({
  user,
  index,
  query,
}: {
  user: string | Fields;
  index: string;
  query?: Fields;
}): ReactNode {
  const explained = useLoad(() =>
    post<Explained>('_searchwarden/explain', {
      user,
      method: 'POST',
      path: path`/${index}/_search`,
      body: { query },
    }),
  );
  return (
    <Loaded from={explained}>
      {({ allowed, refusals, user, checks = [], indices = [], engine_request: sent }) => (
        <>
          <Notice tone={allowed ? 'good' : 'warning'}>
            {allowed
              ? 'The search is allowed.'
              : `The search is refused: ${refusals.map(({ reason }) => reason).join('; ')}`}
          </Notice>
          <Facts facts={{ Roles: <Badges names={user?.roles ?? []} /> }} />
          {indices.length > 0 && (
            <Table
              noun="indices"
              rows={indices}
              empty=""
              columns={{
                Index: ({ name }) => name,
                Documents: documentsOf,
                'Hidden fields': ({ hidden_fields = [] }) => <Badges names={hidden_fields} />,
                'Masked fields': ({ masked_fields = [] }) => <Badges names={masked_fields} />,
                'Granted by': grantsOf,
              }}
            />
          )}
          <Table
            noun="checks"
            rows={checks}
            empty="No name had to be checked."
            columns={{
              Action: ({ action }) => <code>{action}</code>,
              On: ({ name }) => name ?? 'The cluster',
              Verdict: ({ allowed, denied }) => (
                <Badge tone={allowed ? 'good' : 'error'}>{denied?.code.replace('_', ' ') ?? 'allowed'}</Badge>
              ),
              'Granted by': grantsOf,
            }}
          />
          {sent && (
            <details>
              <summary>What the engine gets</summary>
              <pre>{`${sent.method} ${sent.path}\n${sent.body ?? ''}`}</pre>
            </details>
          )}
        </>
      )}
    </Loaded>
  );
}

import { type ReactNode, useState } from 'react';
import { get, path, post, send } from '../api.ts';
import { linkTo, useDraft, useLoad } from '../hooks.ts';
import type { Criteria, Snapshot } from '../model.ts';
import { Confirm, DialogForm } from '../ui/dialog.tsx';
import { ResultField, TextField } from '../ui/fields.tsx';
import { Button, CopyButton, Facts, Loaded, Page } from '../ui/layout.tsx';
import { Table } from '../ui/table.tsx';
import { dateOf, textOf } from '../values.ts';

export const SNAPSHOTS = '_searchwarden/logs/snapshots';

const linkOf = ({ id }: Snapshot): string =>
  new URL(linkTo('explorer', { snapshot: id }), location.href).href;
const queryOf = ({ q }: Snapshot): ReactNode => (q ? <code>{textOf(q)}</code> : 'Every document');

export function Snapshots(): ReactNode {
  const listing = useLoad(() => get<{ snapshots: Snapshot[] }>(SNAPSHOTS));
  const [toDelete, setToDelete] = useState<Snapshot>();
  return (
    <Page
      title="Snapshots"
      about="The searches that you have shared. Anyone who has signed in can open one by its link."
    >
      <Loaded from={listing}>
        {({ snapshots }) => (
          <Table
            noun="snapshots"
            rows={snapshots}
            textOf={({ name, index }) => `${name} ${index}`}
            empty="You have no snapshots yet. Share a search from the explorer."
            columns={{
              Name: (snapshot) => <a href={linkOf(snapshot)}>{snapshot.name}</a>,
              Index: ({ index }) => index || 'All',
              Query: queryOf,
              Expires: ({ expires }) => dateOf(expires),
              Actions: (snapshot) => (
                <div className="buttons nowrap">
                  <CopyButton text={linkOf(snapshot)}>Copy link</CopyButton>
                  <Button onClick={() => setToDelete(snapshot)}>Delete</Button>
                </div>
              ),
            }}
          />
        )}
      </Loaded>
      {toDelete && (
        <Confirm
          title={`Delete the snapshot ${toDelete.name}?`}
          verb="Delete"
          work={() => send('DELETE', SNAPSHOTS + path`/${toDelete.id}`).then(listing.reload)}
          onClose={() => setToDelete(undefined)}
        >
          <p>Its link stops working. No document is deleted.</p>
        </Confirm>
      )}
    </Page>
  );
}

export function SnapshotFacts(snapshot: Snapshot): ReactNode {
  const { owner, index, from, to, expires } = snapshot;
  return (
    <div className="card">
      <Facts
        facts={{
          'Shared by': owner,
          Index: index || 'All',
          Matches: queryOf(snapshot),
          From: from && dateOf(from),
          To: to && dateOf(to),
          Expires: dateOf(expires),
        }}
      />
    </div>
  );
}

export function Share({ criteria }: { criteria: Criteria }): ReactNode {
  const { draft, bind } = useDraft({ name: '', days: '30' });
  const [created, setCreated] = useState<Snapshot>();
  if (created)
    return (
      <>
        <ResultField
          label="Link"
          hint="A viewer gets only what both of you may see."
          value={linkOf(created)}
        />
        <div className="buttons end">
          <CopyButton text={linkOf(created)}>Copy link</CopyButton>
          <a className="button primary" href={linkOf(created)}>
            Open
          </a>
        </div>
      </>
    );
  // A time range with no end stops at the moment of sharing.
  const to = criteria.to ?? (criteria.from && 'now');
  const body = { ...criteria, to, name: draft.name, days: Number(draft.days) };
  return (
    <DialogForm verb="Share" work={() => post<Snapshot>(SNAPSHOTS, body).then(setCreated)}>
      <TextField label="Name" required {...bind('name')} />
      <TextField label="Days until it expires" type="number" required min={1} max={365} {...bind('days')} />
    </DialogForm>
  );
}

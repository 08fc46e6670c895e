import { type ReactNode, useState } from 'react';
import { get, post, send } from '../api.ts';
import { useDraft, useLoad } from '../hooks.ts';
import { Confirm, Dialog, DialogForm } from '../ui/dialog.tsx';
import { CodeField, ResultField, SelectField, TextField } from '../ui/fields.tsx';
import { Badge, Button, Captioned, CopyButton, Loaded, Notice, Page } from '../ui/layout.tsx';
import { Table } from '../ui/table.tsx';
import { dateOf, parseExact } from '../values.ts';

const KEYS = '_security/api_key';
const LIFETIMES = { '1d': '1 day', '30d': '30 days', '365d': '1 year', '': 'Never' };

interface Key {
  id: string;
  name: string;
  username: string;
  creation: number;
  expiration?: number;
  invalidated: boolean;
}

function statusOf({ invalidated, expiration = Infinity }: Key): ReactNode {
  if (invalidated) return <Badge>Revoked</Badge>;
  return expiration < Date.now() ? <Badge>Expired</Badge> : <Badge tone="good">Active</Badge>;
}

export function ApiKeys(): ReactNode {
  const keys = useLoad(() => get<{ api_keys: Key[] }>(KEYS));
  const [isCreating, setCreating] = useState(false);
  const [toRevoke, setToRevoke] = useState<Key>();
  return (
    <Page
      title="API keys"
      about="A key signs a program in as its owner, and never gives more than they have now."
      actions={
        <Button tone="primary" onClick={() => setCreating(true)}>
          New API key
        </Button>
      }
    >
      <Loaded from={keys}>
        {({ api_keys }) => (
          <Table
            noun="API keys"
            rows={api_keys.toReversed()}
            textOf={({ name, username, id }) => `${name} ${username} ${id}`}
            empty="There are no API keys yet."
            columns={{
              Name: ({ name, id }) => <Captioned caption={id}>{name}</Captioned>,
              Owner: ({ username }) => username,
              Created: ({ creation }) => dateOf(creation),
              Expires: ({ expiration }) => (expiration ? dateOf(expiration) : 'Never'),
              Status: statusOf,
              Actions: (key) =>
                !key.invalidated && (
                  <Button aria-label={`Revoke ${key.name}`} onClick={() => setToRevoke(key)}>
                    Revoke
                  </Button>
                ),
            }}
          />
        )}
      </Loaded>
      {isCreating && (
        <Dialog title="New API key" onClose={() => setCreating(false)}>
          <NewKey onCreated={keys.reload} />
        </Dialog>
      )}
      {toRevoke && (
        <Confirm
          title={`Revoke the key ${toRevoke.name}?`}
          verb="Revoke"
          work={() => send('DELETE', KEYS, { body: { ids: [toRevoke.id] } }).then(keys.reload)}
          onClose={() => setToRevoke(undefined)}
        >
          <p>Programs that use it are refused from now on.</p>
        </Confirm>
      )}
    </Page>
  );
}

function NewKey({ onCreated }: { onCreated: () => void }): ReactNode {
  const { draft, bind } = useDraft({ name: '', expiration: '30d', roles: '' });
  const [created, setCreated] = useState<{ encoded: string; warnings?: string[] }>();
  async function create(): Promise<void> {
    const { name, expiration, roles } = draft;
    const descriptors = parseExact(roles.trim() || '{}');
    const body = { name, expiration: expiration || undefined, role_descriptors: descriptors };
    setCreated(await post(KEYS, body));
    onCreated();
  }

  if (created)
    return (
      <>
        <Notice tone="warning">Copy the key now. It is not stored, and cannot be shown again.</Notice>
        {created.warnings?.map((warning) => (
          <Notice key={warning} tone="warning">
            {warning}
          </Notice>
        ))}
        <ResultField label="Key" hint="Send it as Authorization: ApiKey <key>." value={created.encoded} />
        <div className="buttons end">
          <CopyButton text={created.encoded}>Copy key</CopyButton>
        </div>
      </>
    );
  return (
    <DialogForm verb="Create" work={create}>
      <TextField label="Name" required {...bind('name')} />
      <SelectField label="Expires after" options={LIFETIMES} {...bind('expiration')} />
      <CodeField
        label="Role descriptors"
        hint="Optional JSON, in Elasticsearch's form. They can only narrow your access."
        {...bind('roles')}
      />
    </DialogForm>
  );
}

/** The list and the form that roles, users, mappings and tenants share. */
import { type ReactNode, use, useState } from 'react';
import { ApiError, listEntries, path, post, read, send } from '../api.ts';
import { Announce, linkTo, useAction, useDraft, useLoad, useRoute } from '../hooks.ts';
import type { Fields, Problem } from '../model.ts';
import { listOf, textOf } from '../values.ts';
import { Confirm } from './dialog.tsx';
import { FormStatus, problemText, TextField } from './fields.tsx';
import { Badge, Button, Failure, Form, Loaded, Notice, Page, SubmitButton } from './layout.tsx';
import { Table } from './table.tsx';

export interface EntryProps {
  entry: Fields;
  change: (changes: Fields) => void;
  isNew: boolean;
}

export interface EntryType {
  /** As the API names it. */
  type: string;
  noun: string;
  /** Shown when the user is asked to confirm a deletion. */
  deleteWarning: string;
  /** Suggestions for the name of a new entry. */
  listNames?: () => Promise<string[]>;
  Details?: (props: EntryProps) => ReactNode;
}

interface Stored {
  entry: Fields;
  etag: string;
}

/** The props of a list field that edits one member of `fields`. */
export function listAt(
  fields: Fields,
  change: (changes: Fields) => void,
  key: string,
  within: (string | number)[] = [],
): { at: (string | number)[]; value: string[]; onChange: (items: string[]) => void } {
  return { at: [...within, key], value: listOf(fields[key]), onChange: (items) => change({ [key]: items }) };
}

const urlOf = (type: string, name: string): string => path`_searchguard/api/${type}/${name}`;

async function readEntry(type: string, name: string): Promise<Stored> {
  const response = await send('GET', urlOf(type, name));
  const [entry = {}] = Object.values(await read<Record<string, Fields>>(response));
  return { entry, etag: response.headers.get('etag') ?? '' };
}

/** Without a `name`, it makes a new entry. */
export function EntryEditor({ of, name }: { of: EntryType; name?: string }): ReactNode {
  const stored = useLoad(() => (name === undefined ? undefined : readEntry(of.type, name)), [name]);
  if (name === undefined) return <EntryForm of={of} name="" reload={stored.reload} />;
  return (
    <Loaded from={stored}>
      {(value) => <EntryForm key={value.etag} of={of} name={name} stored={value} reload={stored.reload} />}
    </Loaded>
  );
}

async function problemsOf(type: string, name: string, entry: Fields): Promise<Problem[]> {
  return (await post<{ problems: Problem[] }>('_searchwarden/validate', { type, name, entry })).problems;
}

function EntryForm(props: { of: EntryType; name: string; stored?: Stored; reload: () => void }): ReactNode {
  const { of, stored, reload } = props;
  const { type, noun, Details } = of;
  const { page } = useRoute();
  const announce = use(Announce);
  const [name, setName] = useState(props.name);
  const { draft: entry, change } = useDraft(stored?.entry ?? {});
  const [isDeleting, setDeleting] = useState(false);
  const isReadOnly = entry.reserved === true;
  const names = useLoad(() => (stored ? undefined : of.listNames?.()));
  const validation = useLoad(
    () => (isReadOnly ? undefined : problemsOf(type, name || '(new)', entry)),
    [name, entry],
    300,
  );
  const problems = validation.value ?? [];
  const saving = useAction();

  async function write(method: string, done: string, body?: Fields): Promise<void> {
    const headers: Record<string, string> = stored ? { 'if-match': stored.etag } : { 'if-none-match': '*' };
    await send(method, urlOf(type, name), { body, headers });
    announce(`${done} the ${noun} ${name}.`);
    location.hash = linkTo(page);
  }

  const isConflict = stored && saving.error instanceof ApiError && saving.error.status === 412;
  return (
    <FormStatus value={{ problems, isReadOnly }}>
      <Form onSubmit={() => saving.run(() => write('PUT', 'Saved', entry))}>
        {isReadOnly && (
          <Notice tone="info">
            This {noun} is {entry.static ? 'built in' : 'defined in a file'}, so it is read-only here.
          </Notice>
        )}
        <div className="card">
          <div className="columns">
            <TextField
              label="Name"
              required
              value={name}
              onChange={setName}
              disabled={!!stored}
              suggestions={names.value}
            />
            <TextField
              label="Description"
              at={['description']}
              value={textOf(entry.description ?? '')}
              onChange={(description) => change({ description })}
            />
          </div>
        </div>
        {Details && <Details entry={entry} change={change} isNew={!stored} />}
        {!isReadOnly && (
          <div className="footer">
            {isConflict ? (
              <Notice tone="error">
                Someone else has changed this {noun} since you opened it, so nothing was saved.{' '}
                <a href={location.hash} target="_blank">
                  Compare in a new tab
                </a>{' '}
                or{' '}
                <Button onClick={() => saving.run(() => Promise.resolve(reload()))}>
                  Load their version
                </Button>
              </Notice>
            ) : (
              <Failure error={saving.error} />
            )}
            <div className="buttons">
              <SubmitButton>Save</SubmitButton>
              <a className="button" href={linkTo(page)}>
                Cancel
              </a>
              <span className="validation" role="status">
                {(name && validation.error?.message) || summaryOf(problems)}
              </span>
              {stored && (
                <Button tone="danger" onClick={() => setDeleting(true)}>
                  Delete
                </Button>
              )}
            </div>
          </div>
        )}
      </Form>
      {isDeleting && (
        <Confirm
          title={`Delete the ${noun} ${name}?`}
          verb="Delete"
          work={() => write('DELETE', 'Deleted')}
          onClose={() => setDeleting(false)}
        >
          <p>{of.deleteWarning}</p>
        </Confirm>
      )}
    </FormStatus>
  );
}

function summaryOf(problems: Problem[]): string {
  const first = problems.find(({ severity }) => severity === 'error') ?? problems[0];
  if (!first) return '';
  const more = problems.length > 1 ? `, and ${problems.length - 1} more` : '';
  return `${first.severity === 'error' ? 'Error' : 'Warning'}: ${problemText(first)}${more}`;
}

export function SourceBadge({ source }: { source: 'file' | 'api' | 'built_in' }): ReactNode {
  return source === 'api' ? (
    <Badge tone="info">API</Badge>
  ) : (
    <Badge>{source === 'file' ? 'File' : 'Built in'}</Badge>
  );
}

export function NewLink({ noun }: { noun: string }): ReactNode {
  return (
    <a className="button primary" href={linkTo(useRoute().page, { new: '' })}>
      New {noun}
    </a>
  );
}

interface PagesProps {
  of: EntryType;
  title: string;
  about: string;
  columns: Record<string, (row: [name: string, entry: Fields]) => ReactNode>;
}

/** The list, or the one entry that the URL names. */
export function EntryPages({ of, title, about, columns }: PagesProps): ReactNode {
  const { page, parameters } = useRoute();
  const name = parameters.get('name') ?? undefined;
  const isList = name === undefined && !parameters.has('new');
  const entries = useLoad(() => (isList ? listEntries(of.type) : undefined));
  if (!isList)
    return (
      <Page title={name ?? `New ${of.noun}`} about={<a href={linkTo(page)}>{title}</a>}>
        <EntryEditor of={of} name={name} />
      </Page>
    );
  return (
    <Page title={title} about={about} actions={<NewLink noun={of.noun} />}>
      <Loaded from={entries}>
        {(value) => (
          <Table
            noun={`${of.noun}s`}
            rows={Object.entries(value).sort(([a], [b]) => a.localeCompare(b))}
            textOf={([name, entry]) =>
              [
                name,
                ...Object.values(entry)
                  .filter((item) => typeof item !== 'boolean')
                  .map(textOf),
              ].join(' ')
            }
            empty={`There are no ${of.noun}s yet.`}
            columns={{
              Name: ([name]) => <a href={linkTo(page, { name })}>{name}</a>,
              ...columns,
              Source: ([, entry]) => (
                <SourceBadge source={entry.static ? 'built_in' : entry.reserved ? 'file' : 'api'} />
              ),
            }}
          />
        )}
      </Loaded>
    </Page>
  );
}

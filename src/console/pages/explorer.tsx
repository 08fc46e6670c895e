import { type ReactNode, useState } from 'react';
import { get, path, post } from '../api.ts';
import { useDraft, useIndexNames, useLoad, useRoute } from '../hooks.ts';
import { type Criteria, type LogResult, type Snapshot, SYNTAXES } from '../model.ts';
import { Dialog } from '../ui/dialog.tsx';
import { SelectField, TextField } from '../ui/fields.tsx';
import { Button, Empty, Form, Loaded, Notice, Page, SubmitButton } from '../ui/layout.tsx';
import { Histogram, LogLines } from '../ui/logs.tsx';
import { PAGE_SIZE, Pager } from '../ui/table.tsx';
import { counted, dateOf, keyOf } from '../values.ts';
import { Share, SnapshotFacts, SNAPSHOTS } from './snapshots.tsx';
import { Tail } from './tail.tsx';

const PERIODS = {
  'now-15m': 'Last 15 minutes',
  'now-1h': 'Last hour',
  'now-24h': 'Last 24 hours',
  'now-7d': 'Last 7 days',
  '': 'All time',
};
/** The engine's default limit on paging. */
const MAX_WINDOW = 10_000;

export function Explorer(): ReactNode {
  const id = useRoute().parameters.get('snapshot');
  const snapshot = useLoad(() => (id ? get<Snapshot>(SNAPSHOTS + path`/${id}`) : undefined));
  if (!id)
    return (
      <Page title="Explorer" about="Search and follow the logs that your roles show.">
        <Search />
      </Page>
    );
  return (
    <Page
      title={snapshot.value?.name ?? 'Snapshot'}
      about="A shared snapshot. It shows only what both you and its sharer may see."
    >
      <Loaded from={snapshot}>
        {(value) => (
          <>
            <SnapshotFacts {...value} />
            <Search within={value} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Search({ within }: { within?: Snapshot }): ReactNode {
  const indexNames = useIndexNames();
  const index = useRoute().parameters.get('index');
  const { draft, change, bind } = useDraft<Criteria>({
    index: index ?? '',
    q: '',
    syntax: 'lucene',
    from: within || index ? undefined : 'now-24h',
  });
  const [{ criteria, offset }, setSubmitted] = useState({ criteria: draft, offset: 0 });
  const [isTailing, setTailing] = useState(false);
  const [isSharing, setSharing] = useState(false);
  const result = useLoad(() => {
    const body = { ...criteria, offset, size: PAGE_SIZE };
    return within
      ? post<LogResult>(SNAPSHOTS + path`/${within.id}/search`, { ...body, index: undefined })
      : post<LogResult>('_searchwarden/logs/search', body);
  }, [offset]);

  function run(changes: Partial<Criteria> = {}): void {
    change(changes);
    setSubmitted({ criteria: { ...draft, ...changes }, offset: 0 });
    result.reload();
  }

  const { time_field = '@timestamp', message_field = 'message' } = result.value ?? {};
  const layout = { time_field, message_field };
  const zoomed = typeof draft.from === 'number' && { [draft.from]: `From ${dateOf(draft.from)}` };
  return (
    <>
      <Form className="card" onSubmit={run}>
        <div className="toolbar">
          {!within && (
            <TextField
              label="Index"
              placeholder="All that you can read"
              suggestions={indexNames}
              {...bind('index')}
            />
          )}
          <div className="wide">
            <TextField label="Query" placeholder="Every document" {...bind('q')} />
          </div>
          <SelectField label="Syntax" options={SYNTAXES} {...bind('syntax')} />
          <SelectField
            label="Time"
            options={{ ...zoomed, ...PERIODS }}
            value={String(draft.from ?? '')}
            onChange={(from) => run({ from: from || undefined, to: undefined })}
          />
        </div>
        <div className="buttons">
          <SubmitButton>Search</SubmitButton>
          {!within && (
            <>
              <Button
                onClick={() => {
                  run();
                  setTailing(!isTailing);
                }}
              >
                {isTailing ? 'Stop tail' : 'Live tail'}
              </Button>
              <Button onClick={() => setSharing(true)}>Share snapshot</Button>
            </>
          )}
        </div>
      </Form>
      {isTailing ? (
        <Tail criteria={criteria} layout={layout} />
      ) : (
        <Loaded from={result}>
          {({ total, hits, histogram, inexact }) => (
            <>
              {inexact.map((note) => (
                <Notice key={note} tone="warning">
                  {note}
                </Notice>
              ))}
              <Histogram {...histogram} onZoom={(from, to) => run({ from, to })} />
              <p role="status">
                <strong>{counted(total, 'document')}</strong>
              </p>
              {hits.length === 0 ? (
                <Empty>Nothing matches. Try a longer time or a wider query.</Empty>
              ) : (
                <LogLines lines={hits.map((hit) => [keyOf(hit), hit])} {...layout} />
              )}
              <Pager
                from={offset}
                total={Math.min(total, MAX_WINDOW)}
                onMove={(offset) => setSubmitted({ criteria, offset })}
              />
            </>
          )}
        </Loaded>
      )}
      {isSharing && (
        <Dialog title="Share a snapshot" onClose={() => setSharing(false)}>
          <Share criteria={draft} />
        </Dialog>
      )}
    </>
  );
}

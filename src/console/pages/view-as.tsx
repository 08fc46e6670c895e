import { type ReactNode, useState } from 'react';
import { ApiError, listEntries, search } from '../api.ts';
import { useAddress, useDraft, useIndexNames, useLoad } from '../hooks.ts';
import type { Fields, Found, Hit } from '../model.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Address, Source } from '../ui/documents.tsx';
import { ListField, TextField } from '../ui/fields.tsx';
import { Badge, Button, Empty, Form, Loaded, Notice, Page, SubmitButton } from '../ui/layout.tsx';
import { PAGE_SIZE, Table } from '../ui/table.tsx';
import { counted, keyOf } from '../values.ts';
import { Explanation } from './explanation.tsx';

interface Question {
  user: string;
  /** With these, the user is described rather than looked up. */
  groups: string[];
  index: string;
  q: string;
}

interface Comparison {
  asked: Question;
  mine: Found;
  theirTotal: number;
  theirHits: Map<string, Hit>;
  refusal?: string;
}

const queryOf = ({ q }: Question): Fields => (q.trim() ? { query_string: { query: q } } : { match_all: {} });
const subjectOf = ({ user, groups }: Question): string | Fields =>
  groups.length > 0 ? { name: user, backend_roles: groups } : user;

async function compare(asked: Question): Promise<Comparison> {
  const [query, as] = [queryOf(asked), { user: subjectOf(asked) }];
  const mine = await search(asked.index, { query, size: PAGE_SIZE });
  // Their own first page could hold other documents, so they are asked for these very ones.
  const same = Array.from(
    Map.groupBy(mine.hits, (hit) => hit._index),
    ([_index, hits]) => ({
      bool: { filter: [{ term: { _index } }, { ids: { values: hits.map((hit) => hit._id) } }] },
    }),
  );
  try {
    const [all, page] = await Promise.all([
      search(asked.index, { query, size: 0 }, as),
      search(
        asked.index,
        { query: { bool: { filter: [query, { bool: { should: same } }] } }, size: PAGE_SIZE },
        as,
      ),
    ]);
    return {
      asked,
      mine,
      theirTotal: all.total,
      theirHits: new Map(page.hits.map((hit) => [keyOf(hit), hit])),
    };
  } catch (error) {
    if (!(error instanceof ApiError) || error.status !== 403) throw error;
    return { asked, mine, theirTotal: 0, theirHits: new Map(), refusal: error.message };
  }
}

export function ViewAs(): ReactNode {
  const indexNames = useIndexNames();
  const { parameters } = useAddress();
  const { draft, bind } = useDraft<Question>({
    user: parameters.get('user') ?? '',
    groups: [],
    index: parameters.get('index') ?? '',
    q: '',
  });
  const users = useLoad(() => listEntries('internalusers')).value;
  const result = useLoad(() => (draft.user && draft.index ? compare(draft) : undefined));
  return (
    <Page title="View as" about="Run a search as any user, beside your own result.">
      <Form className="card" onSubmit={result.reload}>
        <div className="toolbar">
          <TextField label="User" required suggestions={Object.keys(users ?? {})} {...bind('user')} />
          <TextField label="Index" required suggestions={indexNames} {...bind('index')} />
          <TextField label="Query" placeholder="Every document" {...bind('q')} />
          <SubmitButton>Compare</SubmitButton>
        </div>
        <details>
          <summary>Someone who signs in with a token, a proxy or a certificate</summary>
          <ListField label="Their backend roles" {...bind('groups')} />
        </details>
      </Form>
      {!result.value && !result.error && !result.isBusy && (
        <Empty>Choose a user and an index to compare.</Empty>
      )}
      <Loaded from={result}>{(comparison) => <Result {...comparison} />}</Loaded>
    </Page>
  );
}

function Result({ asked, mine, theirTotal, theirHits, refusal }: Comparison): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const { user, index } = asked;
  return (
    <>
      <div className="heading">
        <p className="figures" role="status">
          <span>
            You see <strong>{counted(mine.total, 'document')}</strong>
          </span>
          <span>
            {user} sees <strong>{counted(theirTotal, 'document')}</strong>
          </span>
          <span>
            Hidden from {user} <strong>{counted(Math.max(mine.total - theirTotal, 0), 'document')}</strong>
          </span>
        </p>
        <Button onClick={() => setAsking(true)}>Why?</Button>
      </div>
      {refusal && (
        <Notice tone="warning">
          {user} is refused: {refusal}
        </Notice>
      )}
      <Table
        noun="documents"
        rows={mine.hits.toSorted((a, b) => Number(theirHits.has(keyOf(b))) - Number(theirHits.has(keyOf(a))))}
        empty="No document matches this search."
        columns={{
          Document: (hit) => <Address hit={hit} />,
          'You see': (hit) => <Source hit={hit} />,
          [`${user} sees`]: (hit) => {
            const theirs = theirHits.get(keyOf(hit));
            return theirs ? (
              <Source hit={theirs} original={hit} />
            ) : (
              <Badge tone="error">Hidden document</Badge>
            );
          },
        }}
      />
      {mine.total > mine.hits.length && (
        <p className="muted">These are the first {mine.hits.length}. A query narrows them.</p>
      )}
      {isAsking && (
        <Dialog title={`Why ${user} gets this`} isWide onClose={() => setAsking(false)}>
          <Explanation user={subjectOf(asked)} index={index} query={queryOf(asked)} />
        </Dialog>
      )}
    </>
  );
}

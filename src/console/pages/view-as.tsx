import { type ReactNode, useState } from 'react';
import { ApiError, listEntries, search } from '../api.ts';
import { useDraft, useIndexNames, useLoad, useRoute } from '../hooks.ts';
import type { Fields, Hit, SearchResult } from '../model.ts';
import { Dialog } from '../ui/dialog.tsx';
import { DocumentId, Source } from '../ui/documents.tsx';
import { ListField, TextField } from '../ui/fields.tsx';
import { Badge, Button, Empty, Form, Loaded, Notice, Page, SubmitButton } from '../ui/layout.tsx';
import { PAGE_SIZE, Table } from '../ui/table.tsx';
import { counted, keyOf } from '../values.ts';
import { Explanation } from './explanation.tsx';

interface ViewRequest {
  user: string;
  /** Backend roles. If there are any, the user is built from them instead of being looked up. */
  groups: string[];
  index: string;
  q: string;
}

interface Comparison {
  request: ViewRequest;
  mine: SearchResult;
  theirTotal: number;
  theirHits: Map<string, Hit>;
  refusal?: string;
}

const queryOf = ({ q }: ViewRequest): Fields =>
  q.trim() ? { query_string: { query: q } } : { match_all: {} };
const subjectOf = ({ user, groups }: ViewRequest): string | Fields =>
  groups.length > 0 ? { name: user, backend_roles: groups } : user;

async function compare(request: ViewRequest): Promise<Comparison> {
  const [query, as] = [queryOf(request), { user: subjectOf(request) }];
  const mine = await search(request.index, { query, size: PAGE_SIZE });
  // The user's first page could hold other documents, so search for the same IDs as that user.
  const sameDocuments = Array.from(
    Map.groupBy(mine.hits, (hit) => hit._index),
    ([_index, hits]) => ({
      bool: { filter: [{ term: { _index } }, { ids: { values: hits.map((hit) => hit._id) } }] },
    }),
  );
  try {
    const [all, page] = await Promise.all([
      search(request.index, { query, size: 0 }, as),
      search(
        request.index,
        { query: { bool: { filter: [query, { bool: { should: sameDocuments } }] } }, size: PAGE_SIZE },
        as,
      ),
    ]);
    return {
      request,
      mine,
      theirTotal: all.total,
      theirHits: new Map(page.hits.map((hit) => [keyOf(hit), hit])),
    };
  } catch (error) {
    if (!(error instanceof ApiError) || error.status !== 403) throw error;
    return { request, mine, theirTotal: 0, theirHits: new Map(), refusal: error.message };
  }
}

export function ViewAs(): ReactNode {
  const indexNames = useIndexNames();
  const { parameters } = useRoute();
  const { draft, bind } = useDraft<ViewRequest>({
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

function Result({ request, mine, theirTotal, theirHits, refusal }: Comparison): ReactNode {
  const [isExplaining, setExplaining] = useState(false);
  const { user, index } = request;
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
        <Button onClick={() => setExplaining(true)}>Why?</Button>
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
          Document: (hit) => <DocumentId hit={hit} />,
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
      {isExplaining && (
        <Dialog title={`Why ${user} gets this`} isWide onClose={() => setExplaining(false)}>
          <Explanation user={subjectOf(request)} index={index} query={queryOf(request)} />
        </Dialog>
      )}
    </>
  );
}

import type { ReactNode } from 'react';
import type { Hit, IndexAccess } from '../model.ts';
import { flatten } from '../values.ts';
import { Badge, Captioned, type Tone } from './layout.tsx';

/** A document's fields. Given the `original`, those that are missing or changed are marked. */
export function Source({ hit, original = hit }: { hit: Hit; original?: Hit }): ReactNode {
  const shown = flatten(hit);
  return (
    <dl className="source">
      {Array.from(flatten(original), ([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>
            {!shown.has(name) && <Badge tone="error">hidden</Badge>}
            {shown.has(name) && shown.get(name) !== value && <Badge tone="warning">masked</Badge>}
            <span>{shown.get(name)}</span>
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function DocumentId({ hit }: { hit: Hit }): ReactNode {
  return <Captioned caption={hit._id}>{hit._index}</Captioned>;
}

const ACCESS_BADGES: Record<IndexAccess['access'], [string, Tone?]> = {
  full: ['Full', 'good'],
  filtered: ['Filtered', 'warning'],
  none: ['None'],
};

export function AccessBadge({ access, through = [] }: IndexAccess): ReactNode {
  const [word, tone] = ACCESS_BADGES[access];
  return (
    <>
      {tone ? <Badge tone={tone}>{word}</Badge> : <span className="muted">{word}</span>}
      {through.length > 0 && <small>through {through.join(', ')}</small>}
    </>
  );
}

import { memo, type ReactNode, useState } from 'react';
import type { Hit, LogResult } from '../model.ts';
import { counted, dateOf, flatten } from '../values.ts';
import { Source } from './documents.tsx';
import { TableFrame } from './table.tsx';

export type Layout = Pick<LogResult, 'time_field' | 'message_field'>;

const LogLine = memo(function LogLine({ hit, time_field, message_field }: Layout & { hit: Hit }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const fields = flatten(hit);
  const time = fields.get(time_field);
  const others = [...fields].filter(([name]) => name !== time_field && name !== message_field);
  return (
    <tr>
      <td className="nowrap">{time && dateOf(time)}</td>
      <td className="nowrap muted">{hit._index}</td>
      <td>
        <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
          <summary>
            {fields.get(message_field)}{' '}
            <span className="muted">{others.map((pair) => pair.join('=')).join(' ') || hit._id}</span>
          </summary>
          {isOpen && <Source hit={hit} />}
        </details>
      </td>
    </tr>
  );
});

/** Each line has a key, so that an open one stays open while a tail adds others. */
export function LogLines({
  lines,
  ...layout
}: Layout & { lines: [key: string | number, hit: Hit][] }): ReactNode {
  return (
    <TableFrame label="Logs" kind="logs" headings={['Time', 'Index', 'Message']}>
      {lines.map(([key, hit]) => (
        <LogLine key={key} hit={hit} {...layout} />
      ))}
    </TableFrame>
  );
}

export function Histogram({
  interval,
  buckets,
  onZoom,
}: LogResult['histogram'] & { onZoom: (from: number, to: number) => void }): ReactNode {
  const [first, last] = [buckets[0], buckets.at(-1)];
  const maxCount = Math.max(0, ...buckets.map(({ count }) => count));
  if (!first || !last || maxCount === 0) return null;
  return (
    <figure className="card histogram" aria-label="Histogram">
      <div className="bars">
        {buckets.map(({ time, count }) => {
          const label = `${counted(count, 'document')} from ${dateOf(time)}`;
          return count === 0 ? (
            <span key={time} />
          ) : (
            <button
              key={time}
              type="button"
              title={label}
              aria-label={label}
              onClick={() => onZoom(time, time + interval - 1)}
            >
              <span style={{ height: `${(100 * count) / maxCount}%` }} />
            </button>
          );
        })}
      </div>
      <figcaption>
        <span>{dateOf(first.time)}</span>
        <span>The tallest bar is {counted(maxCount, 'document')}. Pick a bar to zoom in.</span>
        <span>{dateOf(last.time + interval)}</span>
      </figcaption>
    </figure>
  );
}

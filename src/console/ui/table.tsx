import { type ReactNode, useState } from 'react';
import { Button, Empty } from './layout.tsx';

export const PAGE_SIZE = 50;

interface TableProps<Row> {
  /** What the rows are, in the plural. */
  noun: string;
  rows: readonly Row[];
  /** How to render each cell, by column heading. */
  columns: Record<string, (row: Row) => ReactNode>;
  /** The text that the search box matches. Without it, there is no search box. */
  textOf?: (row: Row) => string;
  empty: string;
}

/** It draws one page, so its speed does not depend on the number of rows. */
export function Table<Row>({ noun, rows, columns, textOf, empty }: TableProps<Row>): ReactNode {
  const [search, setSearch] = useState('');
  const [requestedFrom, setRequestedFrom] = useState(0);
  if (rows.length === 0) return <Empty>{empty}</Empty>;
  const found = rows.filter((row) => textOf?.(row).toLowerCase().includes(search.toLowerCase()) ?? true);
  const from = requestedFrom < found.length ? requestedFrom : 0;
  return (
    <>
      {textOf && (
        <input
          type="search"
          aria-label={`Search ${noun}`}
          placeholder={`Search ${noun}`}
          value={search}
          onChange={({ target }) => {
            setSearch(target.value);
            setRequestedFrom(0);
          }}
        />
      )}
      {found.length === 0 ? (
        <Empty>No {noun} match this search.</Empty>
      ) : (
        <TableFrame label={noun} headings={Object.keys(columns)}>
          {found.slice(from, from + PAGE_SIZE).map((row, at) => (
            <tr key={from + at}>
              {Object.entries(columns).map(([heading, cell]) => (
                <td key={heading}>{cell(row)}</td>
              ))}
            </tr>
          ))}
        </TableFrame>
      )}
      <Pager from={from} total={found.length} onMove={setRequestedFrom} />
    </>
  );
}

/** A table that scrolls within the page, also by keyboard. */
export function TableFrame(props: {
  label: string;
  headings: ReactNode[];
  kind?: string;
  children: ReactNode;
}): ReactNode {
  return (
    <div className={`table-frame ${props.kind ?? ''}`} role="group" aria-label={props.label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {props.headings.map((heading, at) => (
              <th key={at} scope="col">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{props.children}</tbody>
      </table>
    </div>
  );
}

export function Pager({
  from,
  total,
  onMove,
}: {
  from: number;
  total: number;
  onMove: (from: number) => void;
}): ReactNode {
  if (total <= PAGE_SIZE) return null;
  return (
    <div className="buttons end">
      <span className="muted" role="status">
        {from + 1}–{Math.min(from + PAGE_SIZE, total)} of {total.toLocaleString('en')}
      </span>
      <Button disabled={from === 0} onClick={() => onMove(from - PAGE_SIZE)}>
        Previous
      </Button>
      <Button disabled={from + PAGE_SIZE >= total} onClick={() => onMove(from + PAGE_SIZE)}>
        Next
      </Button>
    </div>
  );
}

import { type ReactNode, useState } from 'react';
import { Button, Empty } from './layout.tsx';

export const PAGE_SIZE = 50;

interface TableProps<Row> {
  /** What the rows are, in the plural. */
  noun: string;
  rows: readonly Row[];
  /** By heading. */
  columns: Record<string, (row: Row) => ReactNode>;
  /** With this, the table has a search box. */
  textOf?: (row: Row) => string;
  empty: string;
}

/** It draws one page, so its speed does not depend on the number of rows. */
export function Table<Row>({ noun, rows, columns, textOf, empty }: TableProps<Row>): ReactNode {
  const [wanted, setWanted] = useState('');
  const [asked, setFrom] = useState(0);
  if (rows.length === 0) return <Empty>{empty}</Empty>;
  const found = rows.filter((row) => textOf?.(row).toLowerCase().includes(wanted.toLowerCase()) ?? true);
  const from = asked < found.length ? asked : 0;
  return (
    <>
      {textOf && (
        <input
          type="search"
          aria-label={`Search ${noun}`}
          placeholder={`Search ${noun}`}
          value={wanted}
          onChange={({ target }) => {
            setWanted(target.value);
            setFrom(0);
          }}
        />
      )}
      {found.length === 0 ? (
        <Empty>No {noun} match this search.</Empty>
      ) : (
        <Sheet label={noun} headings={Object.keys(columns)}>
          {found.slice(from, from + PAGE_SIZE).map((row, at) => (
            <tr key={from + at}>
              {Object.entries(columns).map(([heading, cell]) => (
                <td key={heading}>{cell(row)}</td>
              ))}
            </tr>
          ))}
        </Sheet>
      )}
      <Pager from={from} total={found.length} onMove={setFrom} />
    </>
  );
}

/** A table that scrolls within the page, also by keyboard. */
export function Sheet(props: {
  label: string;
  headings: ReactNode[];
  kind?: string;
  children: ReactNode;
}): ReactNode {
  return (
    <div className={`sheet ${props.kind ?? ''}`} role="group" aria-label={props.label} tabIndex={0}>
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

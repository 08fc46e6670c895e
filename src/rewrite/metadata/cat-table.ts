import type { Json, JsonMap } from '../../common/json.ts';

const FIGURE = /^-?[\d.]+([kmgtp]?b|%|m?s|[mhd])?$/;
const LEFT_ALIGNED = /^(count|epoch|shard|index|alias|routing\..*)$/;

const textOf = (cell: Json | undefined): string => (typeof cell === 'string' ? cell : '');

/** A `_cat` table as text. Its widths come from these rows alone, so they tell nothing of others. */
export function renderTable(
  columns: readonly string[],
  rows: readonly JsonMap[],
  withHeader: boolean,
): string {
  const cells = rows.map((row) => columns.map((column) => textOf(row.get(column))));
  const lines = withHeader ? [columns, ...cells] : cells;
  const pads = columns.map((column, at) => {
    const width = lines.reduce((most, line) => Math.max(most, line[at]?.length ?? 0), 0);
    const isFigure =
      !LEFT_ALIGNED.test(column) && cells.every((line) => line[at] === '' || FIGURE.test(line[at] ?? ''));
    if (isFigure) return (text: string) => text.padStart(width);
    return (text: string) => (at === columns.length - 1 ? text : text.padEnd(width));
  });
  return lines.map((line) => `${line.map((text, at) => pads[at]?.(text)).join(' ')}\n`).join('');
}

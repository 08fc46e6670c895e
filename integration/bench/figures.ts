export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(share * values.length)] ?? NaN;
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);

/** Numbers get three significant digits. */
export const show = (cell: string | number): string =>
  cell.toLocaleString('en', { maximumSignificantDigits: 3 });

export function printTable(title: string, head: string[], rows: (string | number)[][]): void {
  const lines = [head, head.map(() => '---'), ...rows].map((row) => `| ${row.map(show).join(' | ')} |`);
  console.log(`### ${title}\n\n${lines.join('\n')}\n`);
}

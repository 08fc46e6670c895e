import { readFileSync } from 'node:fs';

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(share * values.length)] ?? NaN;
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);

/** Numbers get three significant digits. */
export const show = (cell: string | number): string =>
  cell.toLocaleString('en', { maximumSignificantDigits: 3 });

export const WAITS_HEAD = ['Wait for a reply, ms', 'Median', '99th percentile', 'Longest'];

export function waitsRow(label: string, waits: readonly number[]): (string | number)[] {
  return [label, median(waits), percentile(waits, 0.99), Math.max(...waits)];
}

/** Ticks in which a virtual machine ran, and in which its host kept it waiting. */
function ticks(): { ran: number; stolen: number } {
  const [user = 0, nice = 0, system = 0, , , , interrupts = 0, stolen = 0] = (
    readFileSync('/proc/stat', 'utf8').match(/\d+/g) ?? []
  ).map(Number);
  return { ran: user + nice + system + interrupts, stolen };
}
let lastTicks = ticks();

export function printTable(title: string, head: string[], rows: (string | number)[][]): void {
  const lines = [head, head.map(() => '---'), ...rows].map((row) => `| ${row.map(show).join(' | ')} |`);
  console.log(`### ${title}\n\n${lines.join('\n')}\n`);
  const [then, now] = [lastTicks, (lastTicks = ticks())];
  const stolen = now.stolen - then.stolen;
  const percent = Math.round((100 * stolen) / (stolen + now.ran - then.ran));
  if (percent >= 2)
    console.log(`The host withheld ${percent}% of the processor time, which spoils these figures.\n`);
}

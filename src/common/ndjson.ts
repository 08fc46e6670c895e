import { malformed } from './refusal.ts';

/** The lines of a body, without their LF or CR LF. As in the engines, the last one must end too. */
export function splitLines(body: Buffer, what: string): Buffer[] {
  const lines: Buffer[] = [];
  let start = 0;
  for (let end = body.indexOf(0x0a); end >= 0; end = body.indexOf(0x0a, start)) {
    lines.push(body.subarray(start, end > start && body[end - 1] === 0x0d ? end - 1 : end));
    start = end + 1;
  }
  if (start < body.length) throw malformed(`The ${what} request must be terminated by a newline [\\n]`);
  return lines;
}

/** Reads the body of an msearch as the engines do. */
import { malformed } from '../../common/refusal.ts';
import type { Traits } from '../../engine/traits.ts';

interface SearchLines {
  readonly header: Buffer;
  /** Absent after a last header. */
  readonly body: Buffer | undefined;
}

const LF = Buffer.from('\n');

export function readSearches(body: Buffer, { skipsBlankFirstHeader }: Traits): SearchLines[] {
  const lines = splitLines(body);
  if (lines[0]?.length === 0 && skipsBlankFirstHeader) lines.shift();
  if (lines.length % 2 === 1 && !lines.at(-1)?.toString().trim()) lines.pop();
  return lines.flatMap((header, at) => (at % 2 === 0 ? { header, body: lines[at + 1] } : []));
}

/** The same searches under other headers. No header is left blank, so the engine pairs the lines as we did. */
export function withHeaders(body: Buffer, traits: Traits, rewrite: (header: Buffer) => string): Buffer {
  const lines = readSearches(body, traits).flatMap((search) => [
    Buffer.from(rewrite(search.header) || '{}'),
    ...(search.body ? [search.body] : []),
  ]);
  return Buffer.concat(lines.flatMap((line) => [line, LF]));
}

/** The lines of a body, without their LF or CR LF. As in the engines, the last one must end too. */
export function splitLines(body: Buffer): Buffer[] {
  const lines: Buffer[] = [];
  let start = 0;
  for (let end = body.indexOf(0x0a); end >= 0; end = body.indexOf(0x0a, start)) {
    lines.push(body.subarray(start, end > start && body[end - 1] === 0x0d ? end - 1 : end));
    start = end + 1;
  }
  if (start < body.length) throw malformed('The msearch request must be terminated by a newline [\\n]');
  return lines;
}

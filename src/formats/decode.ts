import { isUtf8 } from 'node:buffer';

/** Bytes that are not text in the encoding that they seem to have. */
export class EncodingError extends Error {
  readonly line: number;

  constructor(message: string, line = 1) {
    super(message);
    this.line = line;
  }
}

/** Reads UTF-8 or UTF-16, with or without a BOM, and ends every line with `\n`. It never guesses a code page. */
export function decode(bytes: Uint8Array): string {
  const encoding = detect(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== 'UTF-8') throw new EncodingError(`is not valid ${encoding}`);
    const lines = Buffer.from(bytes)
      .toString('latin1')
      .split(/\r\n?|\n/);
    const line = lines.findIndex((content) => !isUtf8(Buffer.from(content, 'latin1'))) + 1;
    throw new EncodingError('is not valid UTF-8; it may be in a code page such as Windows-1252', line);
  }
  if (text.includes('\0')) throw new EncodingError(`is not ${encoding} text; it may be UTF-32, or binary`);
  // Joined files can hold a BOM at the start of any line, where it would become part of a name.
  return text.replace(/\r\n?/g, '\n').replace(/^\ufeff+/gm, '');
}

/** Advice for a fault at this line, if text that came along from a web page or a chat may be its cause. */
export function strayTextHint(text: string, line: number): string | undefined {
  if (/^```/m.test(text)) return 'remove the lines that start with ```';
  if (/^[ \t]*\/\/ /m.test(text)) return 'remove the comments that start with //';
  const nearby = text.split('\n', line + 1).slice(Math.max(0, line - 2));
  if (nearby.some((row) => /[:-]\u00a0|^ *\u00a0/.test(row)))
    return 'replace the no-break space, on this line or beside it, with a plain one';
  return undefined;
}

function detect([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'UTF-16LE';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'UTF-16BE' : 'UTF-8';
}

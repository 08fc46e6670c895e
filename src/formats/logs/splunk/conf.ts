/** The syntax of Splunk's `.conf` files: stanzas of `key = value`. */
import type { Origin } from '../../../policy/model.ts';
import type { Problem, Report } from '../../model.ts';
import type { Location } from '../../validate.ts';

export interface Line extends Pick<Location, 'error' | 'warn'> {
  readonly origin: Origin;
}

export interface Setting {
  readonly value: string;
  readonly line: Line;
}

export interface Stanza {
  readonly line: Line;
  readonly settings: Map<string, Setting>;
}

const RESTRICTIONS = ['srchFilter', 'omit', 'srchIndexesDisallowed'];

/** By name. Keys above the first stanza belong to `default`; stanzas merge, and the last key wins. */
export function parseConf(text: string, file: Origin, report: Report): Map<string, Stanza> {
  const stanzas = new Map<string, Stanza>();
  const open = (name: string, line: Line): Stanza => {
    const stanza = stanzas.get(name) ?? { line, settings: new Map() };
    stanzas.set(name, stanza);
    return stanza;
  };
  const rows = text.split(/\r\n|[\r\n]/);
  let current = 'default';
  for (let at = 0; at < rows.length; at++) {
    const line = lineAt({ ...file, line: at + 1 }, report);
    let row = (rows[at] ?? '').trim();
    if (row === '' || row.startsWith('#')) continue;
    while (row.endsWith('\\')) {
      const next = rows[++at]?.trim() ?? '';
      if (next === '')
        line.error('invalid_syntax', 'a "\\" continues this line, but nothing follows', 'remove it');
      row = `${row.slice(0, -1)}\n${next}`;
    }
    if (at === rows.length - 1 && row.endsWith('=')) {
      line.error('missing_value', 'the file ends where a value should start', 'add the value, or a line end');
    }
    const header = /^\[([^\]]*)\]$/.exec(row)?.[1];
    const equals = row.indexOf('=');
    if (header !== undefined) {
      current = header.trim();
      open(current, line);
    } else if (equals > 0 && !row.startsWith('[')) {
      const [key, value] = [row.slice(0, equals).trim(), row.slice(equals + 1).trim()];
      const { settings } = open(current, line);
      const earlier = settings.get(key);
      if (RESTRICTIONS.includes(key) && earlier?.value && earlier.value !== value) {
        const message = `this "${key}" replaces that of line ${earlier.line.origin.line}, as in Splunk`;
        line.warn('duplicate_key', message, 'join the two, or remove one');
      }
      settings.set(key, { value, line });
    } else {
      const hint = 'end the line before with "\\" to continue it, or start a comment with "#"';
      line.error('invalid_syntax', 'this line is neither "[stanza]" nor "key = value"', hint);
    }
  }
  return stanzas;
}

function lineAt(origin: Origin, report: Report): Line {
  const reporter = (severity: Problem['severity']) => (code: string, message: string, hint: string) =>
    report({ severity, code, at: origin, message, hint });
  return { origin, error: reporter('error'), warn: reporter('warning') };
}

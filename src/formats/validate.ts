/** Checks documents against zod schemas, and reports each fault with its file and line. */
import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { compilePattern } from '../common/pattern.ts';
import { PatternError } from '../common/regex.ts';
import type { Origin } from '../policy/model.ts';
import { kindOf, reportIssue } from './issues.ts';
import type { Document, Path, Report } from './model.ts';

/** One value of a document, for reporting what is wrong with it. */
export class Location {
  readonly document: Document;
  readonly path: Path;
  readonly #report: Report;

  constructor(document: Document, report: Report, path: Path) {
    this.document = document;
    this.#report = report;
    this.path = path;
  }

  get origin(): Origin {
    return this.document.originOf(this.path);
  }

  /** Whether YAML dropped a bare `!` before this value, a part of it, or the list that holds it. */
  get lostNegation(): boolean {
    return (this.document.lostNegations ?? []).some((path) =>
      path.every((step, at) => at >= this.path.length || step === this.path[at]),
    );
  }

  at(...steps: Path): Location {
    return new Location(this.document, this.#report, this.path.concat(steps));
  }

  error(code: string, message: string, hint: string): void {
    this.#report({ severity: 'error', code, at: this.origin, path: this.path, message, hint });
  }

  /** Like `error`, but leaves the last key out of the problem's path, since it may be part of a secret. */
  errorWithoutKey(code: string, message: string, hint: string): void {
    this.#report({ severity: 'error', code, at: this.origin, path: this.path.slice(0, -1), message, hint });
  }

  warn(code: string, message: string, hint: string): void {
    this.#report({ severity: 'warning', code, at: this.origin, path: this.path, message, hint });
  }
}

export function locationIn(document: Document, report: Report, path: Path = []): Location {
  return new Location(document, report, path);
}

/** The value as the schema reads it, or undefined once every fault in it is reported. */
export function validate<T>(schema: z.ZodType<T>, value: unknown, where: Location): T | undefined {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  for (const issue of result.error.issues) reportIssue(issue, schema, where);
  return undefined;
}

/** Runs a step that compiles patterns, and reports a bad one. */
export function tryPattern<T>(where: Location, compile: () => T): T | undefined {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    where.error('invalid_pattern', error.message, 'see the syntax in docs/reference/roles.md');
    return undefined;
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Text, also where YAML read it as a number or a boolean. */
export const text = z.preprocess(
  (value) => (typeof value === 'number' || typeof value === 'boolean' ? String(value) : value),
  z.string(),
);

/** A boolean, also as the text that a variable gives. */
export const flag = z.preprocess(
  (value) => (value === 'true' || value === 'false' ? value === 'true' : value),
  z.boolean(),
);

/** The text of a name pattern that compiles. */
export const pattern = text.superRefine((value, context) => {
  try {
    compilePattern(value.replace(/^-/, ''));
  } catch (error) {
    context.addIssue({ code: 'custom', message: (error as Error).message });
  }
});

/** A list, for which a single item may stand. A key left without a value is still an error. */
export function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => (value == null || Array.isArray(value) ? value : [value]), z.array(item));
}

/** An object in which `a.b: 1` equals `a: {b: 1}`. Only its own keys are split, so wrap each level. */
export function dotted<T>(schema: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((value, context) => {
    if (!isRecord(value)) return value;
    const members = new Map<string, unknown>();
    for (const [key, member] of Object.entries(value)) {
      const dot = key.indexOf('.');
      const [head, added] = dot > 0 ? [key.slice(0, dot), { [key.slice(dot + 1)]: member }] : [key, member];
      const before = members.get(head);
      if (before === undefined) members.set(head, added);
      else if (
        isRecord(before) &&
        isRecord(added) &&
        !Object.keys(added).some((k) => Object.hasOwn(before, k))
      ) {
        members.set(head, { ...before, ...added });
      } else context.addIssue({ code: 'custom', path: [key], message: 'it is set twice' });
    }
    return Object.fromEntries(members);
  }, schema);
}

const HEADERS = ['_sg_meta', '_meta'];

/** A document's top-level members without its header, which may only name this `type`. */
export function bodyOf(where: Location, type: string): Record<string, unknown> {
  const { value, file } = where.document;
  if (value == null) return {};
  if (!isRecord(value)) {
    where.error(
      'invalid_value',
      `${file} must hold a map, not ${kindOf(value)}`,
      'write "name: value" lines',
    );
    return {};
  }
  const header = z.strictObject({
    type: z.literal(type).optional(),
    config_version: z.literal([2, '2']).optional(),
  });
  for (const key of HEADERS) validate(header.nullish(), value[key], where.at(key));
  return Object.fromEntries(Object.entries(value).filter(([key]) => !HEADERS.includes(key)));
}

/** The candidate of which this name is a likely typo, if any. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const byLowerCase = new Map([...candidates].map((candidate) => [candidate.toLowerCase(), candidate]));
  if (byLowerCase.size === 0) return undefined;
  const typed = name.toLowerCase();
  const best = closest(typed, [...byLowerCase.keys()]);
  return distance(typed, best) <= Math.max(2, typed.length / 3) ? byLowerCase.get(best) : undefined;
}

/** A hint that offers the nearest candidate, if one is near. */
export function didYouMean(name: string, candidates: Iterable<string>, otherwise: string): string {
  const candidate = nearestName(name, candidates);
  return candidate === undefined ? otherwise : `did you mean "${candidate}"?`;
}

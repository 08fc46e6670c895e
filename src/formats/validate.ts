/** Checks documents against zod schemas, and words what is wrong. */
import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { compilePattern } from '../common/pattern.ts';
import { PatternError } from '../common/regex.ts';
import type { Origin } from '../policy/model.ts';
import { strayTextHint } from './decode.ts';
import type { Document, Path, Report } from './model.ts';
import { isSecretKey, looksLikeSetting } from './secrets.ts';

type Issue = z.core.$ZodIssue;
type Schema = z.core.$ZodType;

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

  /** An error on this line, which leaves the key out of its path. */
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
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  // Asking for the input slows zod down, so only a failure does.
  for (const issue of schema.safeParse(value, { reportInput: true }).error?.issues ?? []) {
    reportIssue(issue, schema, where);
  }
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

/** The candidate that a slip of the hand would turn into this name. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const byLowerCase = new Map([...candidates].map((candidate) => [candidate.toLowerCase(), candidate]));
  if (byLowerCase.size === 0) return undefined;
  const typed = name.toLowerCase();
  const best = closest(typed, [...byLowerCase.keys()]);
  return distance(typed, best) <= Math.max(2, typed.length / 3) ? byLowerCase.get(best) : undefined;
}

/** A hint that offers the nearest candidate, if one is near. */
export function didYouMean(name: string, candidates: Iterable<string>, otherwise: string): string {
  const candidate = nearest(name, candidates);
  return candidate === undefined ? otherwise : `did you mean "${candidate}"?`;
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
      `${file} must hold a map, not ${describe(value)}`,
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

function reportIssue(issue: Issue, root: Schema, base: Location): void {
  const path = issue.path as Path;
  const where = base.at(...path);
  const subject = where.path.length === 0 ? where.document.file : `"${pathText(where.path)}"`;
  const stray =
    issue.code === 'invalid_type' ? strayTextHint(where.document.text, where.origin.line) : undefined;
  if (issue.code === 'unrecognized_keys') {
    const known = keysAt(root, path);
    for (const key of issue.keys) {
      const hint = didYouMean(key, known, `remove it; the keys here are ${known.join(', ')}`);
      const mayBeSecret =
        known.some(isSecretKey) && !looksLikeSetting(key, issue.input?.[key]) && !isMisspelt(key, known);
      if (mayBeSecret) {
        const message = `${subject} has an unknown key, which is not shown since it may be part of a secret`;
        where
          .at(key)
          .errorWithoutKey('unknown_key', message, 'write "key: value", with quotes around a secret');
      } else where.at(key).error('unknown_key', `${subject} has no setting "${key}"`, hint);
    }
  } else if (issue.code === 'invalid_union' && fittingBranch(issue.errors)) {
    for (const inner of fittingBranch(issue.errors) ?? []) {
      reportIssue({ ...inner, path: [...path, ...inner.path] }, root, base);
    }
  } else if (issue.code === 'invalid_type' && issue.input === undefined && where.path.length === 0) {
    where.error('missing_value', `${subject} is empty`, 'save it again, or remove it');
  } else if (issue.code === 'invalid_type' && issue.input === undefined) {
    where.error('missing_key', `${subject} is missing`, stray ?? `add "${path.at(-1)}"`);
  } else if (issue.code === 'invalid_type' && issue.input === null) {
    where.error('missing_value', `${subject} has no value`, 'give it one, or remove the key');
  } else if (issue.code === 'invalid_type') {
    const wanted = KINDS[issue.expected] ?? `a ${issue.expected}`;
    const hint = wanted === 'text' ? 'put the value in quotes' : 'check the value and its indentation';
    const message = `${subject} must be ${wanted}, not ${describe(issue.input)}`;
    where.error('invalid_value', message, stray ?? hint);
  } else if (issue.code === 'invalid_value') {
    const values = issue.values.map(String);
    const hint = didYouMean(String(issue.input), values, 'choose one of these');
    where.error('invalid_value', `${subject} must be ${[...new Set(values)].join(' or ')}`, hint);
  } else {
    where.error('invalid_value', `${subject} is not valid: ${issue.message}`, 'correct the value');
  }
}

function isMisspelt(key: string, known: readonly string[]): boolean {
  return known.some((other) => distance(key, other) <= 2);
}

/** Of a union's branches, the one that the value has the right type for. */
function fittingBranch(branches: readonly Issue[][]): Issue[] | undefined {
  const isWrongType = (issue: Issue): boolean => issue.code === 'invalid_type' && issue.path.length === 0;
  return branches.find((issues) => !issues.some(isWrongType)) ?? branches[0];
}

const KINDS: Readonly<Record<string, string>> = {
  string: 'text',
  array: 'a list',
  object: 'a map',
  record: 'a map',
  int: 'a whole number',
  boolean: 'true or false',
};

/** Never the value itself, which may be a password. */
function describe(value: unknown): string {
  const kind = Array.isArray(value) ? 'array' : typeof value;
  return KINDS[kind] ?? `a ${kind}`;
}

function pathText(path: Path): string {
  return path
    .map((step, at) => (typeof step === 'number' ? `[${step}]` : at > 0 ? `.${step}` : step))
    .join('');
}

/** The keys that the schema allows in the object at this path. */
function keysAt(schema: Schema | undefined, path: Path): string[] {
  if (schema === undefined) return [];
  const { def } = (schema as z.core.$ZodTypes)._zod;
  const [step, ...rest] = path;
  if ('innerType' in def) return keysAt(def.innerType, path);
  switch (def.type) {
    case 'pipe':
      return [...keysAt(def.in, path), ...keysAt(def.out, path)];
    case 'union':
      return def.options.flatMap((option) => keysAt(option, path));
    case 'array':
      return step === undefined ? [] : keysAt(def.element, rest);
    case 'record':
      return step === undefined ? [] : keysAt(def.valueType, rest);
    case 'object':
      return step === undefined ? Object.keys(def.shape) : keysAt(def.shape[step] ?? def.catchall, rest);
    default:
      return [];
  }
}

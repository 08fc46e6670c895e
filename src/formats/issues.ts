/** Turns zod's issues into problems that say what is wrong and how to put it right. */
import { distance } from 'fastest-levenshtein';
import type { z } from 'zod';
import { strayTextHint } from './decode.ts';
import type { Path } from './model.ts';
import { isSecretKey, looksLikeSetting } from './secrets.ts';
import { didYouMean, type Location } from './validate.ts';

type Issue = z.core.$ZodIssue;
type Schema = z.core.$ZodType;

export function reportIssue(issue: Issue, root: Schema, base: Location): void {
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
    const message = `${subject} must be ${wanted}, not ${kindOf(issue.input)}`;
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
export function kindOf(value: unknown): string {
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

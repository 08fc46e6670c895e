/** `${user.…}` variables. They give values, and never text that a pattern or a query would interpret. */
import { withoutBigints } from '../../common/json.ts';
import type { Holder } from '../../policy/model.ts';
import { COMMON_PIPES, evaluate, type Expression, parseExpression, type Pipes } from '../expression.ts';
import { didYouMean, isRecord, type Location } from '../validate.ts';
import type { Dialect } from './dialects.ts';

export interface Variable {
  /** As written. */
  readonly text: string;
  readonly name: string;
  /** The form that the pipes ask for. The pattern or query that holds the variable does the escaping. */
  readonly form: 'plain' | 'json' | 'alternatives';
  /** Undefined when it is unset. */
  valueFor(holder: Holder): unknown;
}

type ValueReader = (holder: Holder) => unknown;

const unchanged = (value: unknown): unknown => value;
const PIPES: Pipes = new Map([...COMMON_PIPES, ['toJson', unchanged], ['toRegexFragment', unchanged]]);

const FIXED = new Map<string, ValueReader>([
  ['user.name', (holder) => holder.name],
  ['user.roles', (holder) => holder.backendRoles],
  ['user.securityRoles', (holder) => holder.roles],
  ['user.attrs', (holder) => holder.attributes],
]);
const MAPPED = /^user\.attrs?\.(.+)$/;
const UNMAPPED = /^attr[._](internal|jwt|ldap|proxy)[._](.+)$/;

/** Splits a text at its variables. Throws a PatternError on bad syntax. */
export function parseTemplate(text: string, dialect: Dialect, where: Location): (string | Variable)[] {
  const parts: (string | Variable)[] = [];
  let at = 0;
  for (let start = text.indexOf('${'); start >= 0; start = text.indexOf('${', at)) {
    const expression = parseExpression(text, start, dialect.pipes ? PIPES : new Map());
    parts.push(text.slice(at, start), variableOf(expression, where));
    at = start + expression.text.length;
  }
  return [...parts, text.slice(at)];
}

/** The texts that a value stands for inside other text: one, or any number of alternatives. */
export function valueTexts({ form }: Variable, value: unknown): string[] | undefined {
  if (value === undefined) return undefined;
  if (form === 'json') return [JSON.stringify(value)];
  const items: unknown[] = [value].flat();
  return items.every(isScalar) ? items.map(String) : undefined;
}

export function isScalar(value: unknown): value is string | number | boolean {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
}

function variableOf(expression: Expression, where: Location): Variable {
  const { text, name, steps } = expression;
  const read = readerOf(name);
  // An unset `${env.X}` is reported when the file is read.
  if (read === undefined && (where.document.stored || !/^env(bc|base64)?\.\w+$/.test(name))) {
    // A fallback that always applies may show what the real value would not.
    const severity = steps.some((step) => 'fallback' in step) ? 'error' : 'warn';
    const candidates = [...FIXED.keys(), `user.attrs.${name.split('.').at(-1)}`];
    const hint = didYouMean(name, candidates, 'use user.name, user.roles or user.attrs.<name>');
    where[severity]('unknown_variable', `the variable "${name}" is never set`, hint);
  }
  const has = (pipe: string): boolean => steps.some((step) => 'pipe' in step && step.pipe === pipe);
  return {
    text,
    name,
    form: has('toRegexFragment') ? 'alternatives' : has('toJson') ? 'json' : 'plain',
    valueFor: (holder) => evaluate(expression, withoutBigints(read?.(holder)), PIPES),
  };
}

function readerOf(name: string): ValueReader | undefined {
  const [, mapped] = MAPPED.exec(name) ?? [];
  const [, source, unmapped] = UNMAPPED.exec(name) ?? [];
  const key = mapped ?? (source && `attr.${source}.${unmapped}`);
  if (key === undefined) return FIXED.get(name.replace(/^user_/, 'user.'));
  const separator = name.startsWith('attr_') ? '_' : '.';
  return ({ attributes }) =>
    Object.hasOwn(attributes, key)
      ? attributes[key]
      : valueAt(attributes, key.replaceAll('.', separator), separator, source === 'jwt');
}

/** A key may hold dots itself, as a claim that is a URL does. One that spells the whole path wins. */
function valueAt(values: object, path: string, separator: string, nests: boolean): unknown {
  let nested: unknown;
  for (const [own, value] of Object.entries(values)) {
    const key = own.replaceAll('.', separator);
    if (key === path) return value;
    if (nests && isRecord(value) && path.startsWith(key + separator))
      nested ??= valueAt(value, path.slice(key.length + 1), separator, nests);
  }
  return nested;
}

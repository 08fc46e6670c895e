/** The language inside `${…}` and `#{…}`: a name, and then pipes and fallbacks from left to right. */
import { PatternError } from '../common/regex.ts';
import { didYouMean } from './validate.ts';

export type Pipes = ReadonlyMap<string, (value: unknown) => unknown>;

type Step = { readonly pipe: string } | { readonly fallback: unknown };

export interface Expression {
  /** As written, braces included. */
  readonly text: string;
  readonly name: string;
  readonly steps: readonly Step[];
}

export function plainText(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

export const COMMON_PIPES: Pipes = new Map<string, (value: unknown) => unknown>([
  ['toString', plainText],
  ['toList', (value) => [value].flat()],
  ['head', (value) => [value].flat()[0]],
  ['tail', (value) => [value].flat().slice(1)],
]);

const UNTIL_STEP = /(?:(?![|}]|\?:|:-)[^])*/y;
const UNTIL_PIPE = /[^|}]*/y;
const JSON_TOKEN = /"(?:\\[^]|[^"\\])*"|\?:|:-(?!\d)|[^]/gy;

/** Reads the expression whose `${` or `#{` is at `start`. Throws a PatternError. */
export function parseExpression(text: string, start: number, pipes: Pipes): Expression {
  let at = start + 2;
  const read = (token: RegExp, skip: number): string => {
    token.lastIndex = at + skip;
    const found = token.exec(text)?.[0] ?? '';
    at += skip + found.length;
    return found;
  };
  const name = read(UNTIL_STEP, 0).trim();
  const steps: Step[] = [];
  while (text[at] !== '}') {
    if (text[at] === '|') {
      const pipe = read(UNTIL_STEP, 1).trim();
      if (!pipes.has(pipe)) {
        const known =
          pipes.size > 0 ? `the pipes are ${[...pipes.keys()].join(', ')}` : 'this format has none';
        throw new PatternError(`"${pipe}" is not a pipe; ${didYouMean(pipe, pipes.keys(), known)}`);
      }
      steps.push({ pipe });
    } else if (text.startsWith(':-', at)) steps.push({ fallback: read(UNTIL_PIPE, 2) });
    else if (text.startsWith('?:', at)) {
      const json = leadingJson(text.slice(at + 2));
      steps.push({ fallback: parseFallback(json, name) });
      at += 2 + json.length;
    } else throw new PatternError(`the variable "${name}" has no closing "}"`);
  }
  return { text: text.slice(start, at + 1), name, steps };
}

/** Null counts as unset, and what is unset stays so until a fallback. */
export function evaluate({ steps }: Expression, initial: unknown, pipes: Pipes): unknown {
  let value = initial;
  for (const step of steps) {
    if ('fallback' in step) value ??= step.fallback;
    else if (value != null) value = pipes.get(step.pipe)?.(value);
  }
  return value ?? undefined;
}

function leadingJson(text: string): string {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(JSON_TOKEN)) {
    if (depth === 0 && ['|', '}', '?:', ':-'].includes(token)) return text.slice(0, index);
    if (token === '[' || token === '{') depth++;
    if (token === ']' || token === '}') depth--;
  }
  return text;
}

/** JSON as plain data. A number that a double would change is kept as text, which the engines read exactly. */
export function parseExactJson(json: string): unknown {
  return JSON.parse(json, (_key, value: unknown, context?: { source?: string }) =>
    typeof value === 'number' && String(value) !== context?.source ? context?.source : value,
  );
}

function parseFallback(json: string, name: string): unknown {
  try {
    return parseExactJson(json);
  } catch {
    throw new PatternError(
      `the fallback of "${name}" is not JSON; write text in double quotes, or after ":-"`,
    );
  }
}

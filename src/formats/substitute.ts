/** Variables that are replaced once, when a file is read: `#{env:X}`, `#{file:path}`, `${env.X}` and their kin. */
import { PatternError } from '../common/regex.ts';
import { decode, EncodingError } from './decode.ts';
import type { Expression, Pipes } from './expression.ts';
import { COMMON_PIPES, evaluate, parseExactJson, parseExpression, plainText } from './expression.ts';
import type { VariableSources } from './model.ts';
import { isRecord, type Location } from './validate.ts';

const ANY = /#\{|\$\{env/;
const INLINE = /\$\{(env|envbc|envbase64)\.(\w+)(?::-([^}]*))?\}/g;
const SOURCES = ['env', 'var', 'file', 'json_file'];

/** `vars` is the content of `sg_config_vars.yml`. Substituted text is not searched again. */
export function substitute(root: Location, sources: VariableSources, vars: unknown): unknown {
  if (!ANY.test(root.document.text)) return root.document.value;
  const pipes: Pipes = new Map([
    ...COMMON_PIPES,
    ['toJson', (value) => JSON.stringify(value)],
    ['toLowerCase', (value) => plainText(value).toLowerCase()],
    ['toUpperCase', (value) => plainText(value).toUpperCase()],
    ['base64', (value) => Buffer.from(plainText(value)).toString('base64')],
    ['bcrypt', (value) => sources.bcrypt(plainText(value))],
  ]);
  // An empty variable is unset, or `dls: "#{env:FILTER}"` could lose its filter.
  const env = (name: string): string | undefined => (own(sources.env, name) as string) || undefined;

  const lookUp = (source: string, name: string): unknown => {
    if (source === 'env') return env(name);
    if (source === 'var') return own(own(vars, name), 'value');
    const content = readText(sources, name);
    if (content === undefined || source === 'file') return content;
    try {
      return parseExactJson(content);
    } catch {
      throw new PatternError(`${name} is not valid JSON`);
    }
  };

  const whole = (text: string): unknown => {
    const expression = parseUnquoted(text, pipes);
    const [source = '', ...name] = expression.name.split(':');
    if (!SOURCES.includes(source) || expression.text !== text) throw misplaced();
    const value = evaluate(expression, lookUp(source, name.join(':')), pipes);
    if (value !== undefined) return value;
    throw new PatternError(
      `#{${expression.name}} is ${source.endsWith('file') ? 'unreadable' : 'not set'}, or empty`,
    );
  };

  const inline = (text: string): string =>
    text.replace(INLINE, (_all, kind: string, name: string, fallback?: string) => {
      const value = env(name) ?? fallback;
      if (value === undefined)
        throw new PatternError(`the environment variable ${name} is not set, or empty`);
      if (kind === 'envbc') return sources.bcrypt(value);
      return kind === 'env' ? value : decode(Buffer.from(value, 'base64'));
    });

  const walk = (value: unknown, where: Location): unknown => {
    if (Array.isArray(value)) return value.map((item, index) => walk(item, where.at(index)));
    if (isRecord(value)) {
      const members = new Map<string, unknown>();
      for (const [written, member] of Object.entries(value)) {
        const key = plainText(walk(written, where.at(written)));
        if (members.has(key))
          where.at(written).error('duplicate_key', `"${written}" is set twice`, 'keep one');
        members.set(key, walk(member, where.at(written)));
      }
      return Object.fromEntries(members);
    }
    if (typeof value !== 'string' || !ANY.test(value)) return value;
    try {
      if (/^#\{\w+:/.test(value)) return whole(value);
      if (SOURCES.some((source) => value.includes(`#{${source}:`))) throw misplaced();
      return inline(value);
    } catch (error) {
      if (!(error instanceof PatternError || error instanceof EncodingError)) throw error;
      const message =
        error instanceof EncodingError ? `what a variable holds ${error.message}` : error.message;
      where.error('invalid_variable', message, 'provide the value, or write a fallback after ":-"');
      return value;
    }
  };
  return walk(root.document.value, root);
}

/** The parser's messages quote the text, which here may be a password that only looks like a variable. */
function parseUnquoted(text: string, pipes: Pipes): Expression {
  try {
    return parseExpression(text, 0, pipes);
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    const known = [...pipes.keys()].join(', ');
    throw new PatternError(`#{…} needs its "}", JSON after "?:", and after each "|" one of ${known}`);
  }
}

function misplaced(): PatternError {
  return new PatternError(
    `#{…} must be a whole value, from ${SOURCES.join(', ')}; within text, use \${env.NAME}`,
  );
}

function own(record: unknown, key: string): unknown {
  return typeof record === 'object' && record !== null && Object.hasOwn(record, key)
    ? Reflect.get(record, key)
    : undefined;
}

/** Without the line end that editors add, which is no part of a password. */
function readText(sources: VariableSources, path: string): string | undefined {
  let bytes: Uint8Array;
  try {
    bytes = sources.readFile(path);
  } catch {
    return undefined;
  }
  return decode(bytes).replace(/\n$/, '') || undefined;
}

/** The few combinators that the tables of queries, aggregations and body keys are written in. */
import { asMap, asText, isMap, type Json, type JsonOut } from '../../common/json.ts';
import { words, wordSet } from '../../common/lists.ts';
import { malformed, unsupported } from '../../common/refusal.ts';
import type { Context } from './context.ts';

/** Rewrites one value of a request. Undefined leaves it out. */
export type Rule = (value: Json, context: Context) => JsonOut | undefined;
export type Members = Map<string, JsonOut | undefined>;
export type ObjectRule = (value: Json, context: Context) => Members;

export const keep: Rule = (value) => value;
export const field: Rule = (value, context) => context.name(asText(value, 'field'));
export const nestedPath: Rule = (value, context) => context.name(asText(value, 'path'), 'objects');

/** A field whose text the engine reads from the source. */
export const sourceField: Rule = (value, context) => {
  context.requireUniformSource(asText(value, 'field'), 'the text');
  return field(value, context);
};

export function refuse(what: string, instead: string): Rule {
  return () => {
    throw unsupported(what, instead);
  };
}

/** Rows for keys whose values name no field, index or script. */
export function plain(keys: string): Record<string, Rule> {
  return Object.fromEntries(words(keys).map((key) => [key, keep]));
}

/** An object with these keys and no others. */
export function object(what: string, rows: Readonly<Record<string, Rule>>): ObjectRule {
  const rules = new Map(Object.entries(rows));
  return (value, context) => {
    const members: Members = new Map();
    for (const [key, member] of asMap(value, what)) {
      const rule = rules.get(key);
      if (!rule) throw malformed(`[${what}] does not support [${key}]`, 'parsing_exception');
      members.set(key, member === null ? null : rule(member, context));
    }
    return members;
  };
}

/** One item or a list of them, as the engines allow. */
export function oneOrMany(rule: Rule): Rule {
  return (value, context) =>
    Array.isArray(value) ? value.map((item) => rule(item, context) ?? null) : rule(value, context);
}

/** An object whose keys are the user's own labels. */
export function labelled(rule: Rule): Rule {
  return (value, context) =>
    new Map([...asMap(value, 'named entries')].map(([key, item]) => [key, rule(item, context)]));
}

/**
 * An object whose keys are field names. As in the engines, one of `options` is a field too when its value is
 * an object or a list.
 */
export function byField(what: string, rule: Rule = keep, options = ''): ObjectRule {
  const isOption = wordSet(options);
  return (value, context) =>
    new Map(
      [...asMap(value, what)].map(([key, member]) =>
        isOption.has(key) && !isMap(member) && !Array.isArray(member)
          ? [key, member]
          : [context.name(key), rule(member, context)],
      ),
    );
}

/** Adds the visible documents to a `filter` key, which takes one query or a list. */
export function withFilter(members: Members, { filter }: Context, key = 'filter'): Members {
  if (filter === undefined) return members;
  const own = members.get(key) ?? [];
  return members.set(key, {
    bool: { filter: [...(Array.isArray(own) ? (own as JsonOut[]) : [own]), filter] },
  });
}

/** The field that a value names. The engines take a number or a boolean for its text. */
export function fieldNameIn(value: Json | undefined): string | undefined {
  return value == null || isMap(value) || Array.isArray(value) ? undefined : asText(value, 'field');
}

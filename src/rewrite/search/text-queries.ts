/** Queries that search several fields, by pattern or by default. Their lists are spelled out. */
import { glob } from '../../common/glob.ts';
import { asFlag, asText, asTexts, type Json } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import { anyOf, type FieldGroup } from '../access.ts';
import { rewriteQueryString } from '../languages/query-string.ts';
import { standIn } from '../stand-in.ts';
import { type Context, DiffersByIndex, type Use } from './context.ts';
import { checkScriptedSubfield } from './scripted-fields.ts';
import { type Members, object, plain, type Rule } from './shape.ts';

const OPTIONS = plain(`query fields default_field type analyzer quote_analyzer quote_field_suffix operator
  default_operator minimum_should_match fuzziness fuzzy_rewrite fuzzy_transpositions fuzzy_prefix_length
  fuzzy_max_expansions prefix_length max_expansions slop phrase_slop tie_breaker lenient cutoff_frequency
  zero_terms_query auto_generate_synonyms_phrase_query analyze_wildcard allow_leading_wildcard flags escape
  enable_position_increments max_determinized_states rewrite time_zone boost _name`);

/** Which terms are common is counted over all documents, and decides what matches. */
export function requireNoCutoff({ access }: Context): void {
  if (access.hidesDocuments)
    throw unsupported(
      'a cutoff frequency',
      'it counts documents that you cannot see, so use a plain [match]',
    );
}

/** Never empty, since an empty list means every field. */
function expandPattern(pattern: string, context: Context, use: Use, types?: RegExp): string[] {
  const fits = glob(pattern);
  const names = context.expand(pattern, use, (field, view) => {
    if (field.target !== undefined && fits(field.target)) return false;
    const { type, row } = view.resolve(field.path) ?? field;
    return types ? types.test(type) : use === 'presence' || row.matches !== 'by name';
  });
  const all = new Set([...names, ...[...context.state.defined.keys()].filter(fits)]);
  if (all.size === 0) return [standIn(pattern)];
  const { groups, state } = context;
  return [...all].map((name) => {
    // One list serves several mappings only if each has all its names; otherwise each gets its own.
    const isShared = state.defined.has(name) || groups.every(({ view }) => view.mapping.fields.has(name));
    if (groups.length > 1 && !isShared) throw new DiffersByIndex(pattern);
    return context.name(name, use);
  });
}

/** Patterns with boosts, as in `["title^2", "body.*"]`, to the names that may be searched. */
export function expandFields(patterns: readonly string[], context: Context, types?: RegExp): string[] {
  return patterns.flatMap((entry) => {
    const caret = entry.includes('^') ? entry.indexOf('^') : entry.length;
    const pattern = entry.slice(0, caret);
    const names = pattern.includes('*')
      ? expandPattern(pattern, context, 'values', types)
      : [context.name(pattern)];
    return names.map((name) => name + entry.slice(caret));
  });
}

/** `fields`, else `default_field`, else the indices' own setting. */
export function searchedBy(members: Members, context: Context): readonly string[] {
  const listed = asTexts(members.get('fields') as Json, 'fields');
  const given = listed.length > 0 ? listed : asTexts(members.get('default_field') as Json, 'default_field');
  if (given.length > 0) return given;
  const [first = ['*'], ...others] = context.groups.map(({ view }) => view.mapping.defaultFields);
  if (others.some((other) => other.join() !== first.join())) throw new DiffersByIndex('the default fields');
  return first;
}

function searchesAll(patterns: readonly string[]): boolean {
  return patterns.some((pattern) => /^\*(\^|$)/.test(pattern));
}

/** A phrase is searched in the name plus this suffix, where that is mapped. */
function checkSuffix(members: Members, names: readonly string[], context: Context): void {
  const [suffix] = asTexts(members.get('quote_field_suffix') as Json, 'quote_field_suffix');
  if (!suffix) return;
  const isRestricted = (name: string): boolean => {
    checkScriptedSubfield(name, context);
    context.groupsShowing(name, 'values');
    return context.groups.some(({ view }) => !['clear', 'absent'].includes(view.visibility(name) as string));
  };
  if (suffix.includes('*') || names.some((name) => isRestricted((name.split('^')[0] ?? '') + suffix))) {
    throw unsupported('this [quote_field_suffix]', 'name the fields to search');
  }
}

function setFields(members: Members, names: readonly string[], context: Context): Members {
  checkSuffix(members, names, context);
  // The engines read a bare `>=1` as a range only under one default field.
  const isOne =
    members.has('default_field') && !members.has('fields') && names.length === 1 && !names[0]?.includes('^');
  if (isOne) return members.set('default_field', names[0]);
  members.delete('default_field');
  return members.set('fields', names);
}

export function multiField(type: 'multi_match' | 'simple_query_string' | 'combined_fields'): Rule {
  const options = object(type, OPTIONS);
  return (value, context) => {
    const members = options(value, context);
    if (members.has('cutoff_frequency')) requireNoCutoff(context);
    if (!context.spellsOutFields) return checkDefined(members, context);
    const patterns = searchedBy(members, context);
    if (type !== 'combined_fields' && searchesAll(patterns) && !members.has('lenient'))
      members.set('lenient', true);
    return setFields(members, expandFields(patterns, context), context);
  };
}

/** Where we do not list the fields, the query may search any runtime field of the request, so each is checked. */
function checkDefined(members: Members, context: Context): Members {
  for (const name of context.state.defined.keys()) context.name(name);
  return members;
}

const queryStringOptions = object('query_string', OPTIONS);

export const queryString: Rule = (value, context) => {
  const members = queryStringOptions(value, context);
  if (!context.spellsOutFields) return checkDefined(members, context);
  const patterns = searchedBy(members, context);
  if (searchesAll(patterns) && !members.has('lenient')) members.set('lenient', true);
  if (asFlag(members.get('escape') as Json, 'escape'))
    return setFields(members, expandFields(patterns, context), context);

  const checked = (names: string[]): string[] => {
    checkSuffix(members, names, context);
    return names;
  };
  const rewritten = rewriteQueryString(
    asText(members.get('query') as Json, 'query'),
    {
      rename: (name) => checked([context.name(name)]).join(),
      expand: (pattern) => checked(expandPattern(pattern, context, 'values')),
      exists: (name) => fieldsForExists(name, context),
      defaultsToAll: searchesAll(patterns),
      defaultField: members.has('fields')
        ? undefined
        : asTexts(members.get('default_field') as Json, 'default_field')[0],
    },
    context.services.maxQueryDepth,
  );
  if (rewritten.expandsPatterns && (members.get('type') === 'cross_fields' || members.has('time_zone'))) {
    throw unsupported(
      'a field pattern in the text together with [cross_fields] or [time_zone]',
      'name the fields',
    );
  }
  if (rewritten.dropMinimumShouldMatch) members.delete('minimum_should_match');
  members.set('query', rewritten.text);
  const fields = rewritten.usesDefaultFields ? expandFields(patterns, context) : [standIn('*')];
  return setFields(members, fields, context);
};

/** An object exists when one of its visible leaves does. */
function fieldsForExists(name: string, context: Context): string[] {
  if (name.includes('*')) {
    const objects = context.groups.flatMap(({ view }) =>
      [...view.mapping.fields.keys()].filter((path) => view.hasObjectAt(path)),
    );
    const below = [...new Set(objects)].filter(glob(name)).map((path) => `${path}.*`);
    return [...new Set([name, ...below].flatMap((pattern) => expandPattern(pattern, context, 'presence')))];
  }
  const isPrefix = ({ view }: FieldGroup): boolean => view.isPrefix(name);
  if (context.state.defined.has(name) || !context.groups.some(isPrefix))
    return [context.name(name, 'presence')];
  if (!context.groups.every(isPrefix)) throw new DiffersByIndex(name);
  return expandPattern(`${name}.*`, context, 'presence');
}

const existsOptions = object('exists', plain('field boost _name'));

/** Gives the whole query, since it may become another type. */
export const exists: Rule = (value, context) => {
  const members = existsOptions(value, context);
  const name = asText(members.get('field') as Json, 'field');
  if (!context.spellsOutFields)
    return {
      exists: name.includes('*') ? checkDefined(members, context) : members.set('field', context.name(name)),
    };
  const names = fieldsForExists(name, context);
  if (names.length === 1) return { exists: members.set('field', names[0]) };
  members.delete('field');
  return { constant_score: members.set('filter', anyOf(names.map((field) => ({ exists: { field } })))) };
};

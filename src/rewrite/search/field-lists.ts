/**
 * `fields` and `docvalue_fields`. Filtering the reply is not enough: fetching a hidden field can fail, which
 * reveals it.
 */
import { ancestorsOf } from '../../common/field-paths.ts';
import { glob } from '../../common/glob.ts';
import { asFlag, asList, asText, asTexts, dig, isMap, type Json, type JsonMap } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import { formFor } from '../source-form.ts';
import { isStandIn, standIn } from '../stand-in.ts';
import type { Context } from './context.ts';
import { computesHidden, type Fetch, fetchName, requireLikeTypes } from './fetched-names.ts';
import { checkScriptedSubfield } from './scripted-fields.ts';
import { fieldNameIn, type Members, object, plain, type Rule } from './shape.ts';

type ListKey = Extract<Fetch, 'fields' | 'docvalue_fields'>;

const fieldEntry = object('fields', plain('field format include_unmapped'));

const nameIn = (entry: Members): string => asText(entry.get('field') as Json, 'field');
const takesUnmapped = (entry: Members): boolean =>
  asFlag(entry.get('include_unmapped') as Json, 'include_unmapped');

export function fieldList(kind: ListKey): Rule {
  return (value, context) => {
    // `fetchName` checks this too, but is not reached by every name, nor without field rules.
    for (const name of asList(value).map((item) => fieldNameIn(dig(item, 'field') ?? item)))
      if (name !== undefined && !name.includes('*')) checkScriptedSubfield(name, context);
    if (!context.hidesFields) return value;
    const entries = asList(value).flatMap((item) => {
      const entry: Members = isMap(item) ? fieldEntry(item, context) : new Map([['field', item]]);
      return namesFor(entry, kind, context).map((name) =>
        new Map(entry).set('field', name.includes('*') ? name : sentAs(name, kind, entry, context)),
      );
    });
    return withoutMixedUnmapped(entries, context);
  };
}

function namesFor(entry: Members, kind: ListKey, context: Context): string[] {
  const pattern = nameIn(entry);
  if (!pattern.includes('*')) return [pattern];
  const fits = glob(pattern);
  const own = [...context.state.defined].filter(([name, { sent }]) => fits(name) && !fits(sent));
  const mapped =
    kind === 'fields' && !entry.has('format')
      ? safePatterns(pattern, context)
      : context.expand(pattern, 'presence');
  return [...mapped, ...own.map(([name]) => name)];
}

/**
 * A pattern is sent as it is, unless it could fit a hidden field whose fetch may fail. It is then replaced by the
 * visible fields that it fits, and by `object.*` for each object that may hold unmapped keys.
 */
function safePatterns(pattern: string, context: Context): string[] {
  if (context.services.traits.failsOnUnsuitableValues) return context.expand(pattern, 'presence');
  const fits = glob(pattern);
  const risky = context.groups.flatMap(({ view }) =>
    [...view.mapping.scripted, ...view.mapping.lookups]
      .map(({ path }) => path)
      .filter((path) => fits(path) && computesHidden(view, path)),
  );
  if (risky.length === 0) return [pattern];
  const open = context.groups
    .flatMap(({ view }) => [...view.mapping.fields.values()].filter(({ hidesKeys }) => hidesKeys))
    .filter(({ path }) => fits(`${path}.*`) && !risky.some((each) => each.startsWith(`${path}.`)))
    .map(({ path }) => `${path}.*`);
  return [...context.expand(pattern, 'presence'), ...new Set(open)];
}

function sentAs(name: string, kind: ListKey, entry: Members, context: Context): string {
  if (kind === 'fields' && name === '_ignored') return name;
  if (kind !== 'fields' || entry.has('format')) requireLikeTypes(name, 'presence', context);
  if (context.isMasked(name)) {
    // A format can hold literal text, which we would then hash for the user.
    const hasPlainKeys = context.groups.every(({ view }) => view.spelling(name, 'aggregates') !== 'other');
    const isRaw = !entry.has('format') && (kind === 'fields' || hasPlainKeys);
    return isRaw ? fetchName(name, kind, context) : standIn(name);
  }
  const isUnmapped =
    context.groups.every(({ view }) => view.visibility(name) === 'absent') &&
    context.groups.some(({ view }) => view.rules.verdict(name) !== 'hidden');
  return kind === 'fields' && takesUnmapped(entry) && isUnmapped && !context.state.defined.has(name)
    ? name
    : fetchName(name, kind, context);
}

/**
 * While Elasticsearch walks a source for an unmapped pattern, it looks for each unmapped name in every object that it
 * passes. It would return a hidden `pay.iban` as `iban`.
 */
function withoutMixedUnmapped(entries: Members[], context: Context): Members[] {
  const { patterns = [], names = [] } = Object.groupBy(entries.filter(takesUnmapped), (entry) =>
    nameIn(entry).includes('*') ? 'patterns' : 'names',
  );
  const fitting = patterns.map((entry) => glob(nameIn(entry)));
  for (const entry of patterns.length > 0 ? names : []) {
    const name = nameIn(entry);
    const isMapped = isStandIn(name) || context.groups.some(({ view }) => view.fieldFor(name));
    if (!isMapped && !fitting.some((fits) => fits(name)))
      throw unsupported(
        `the unmapped name [${name}] beside a pattern with [include_unmapped]`,
        `write [${name}*]`,
      );
    entry.delete('include_unmapped');
  }
  return entries;
}

/** The names and patterns in both lists, except those that have a `format`. */
function unformattedNames(asked: JsonMap): string[] {
  return ['fields', 'docvalue_fields'].flatMap((key) =>
    asList(asked.get(key)).flatMap((item) =>
      dig(item, 'format') ? [] : asTexts(dig(item, 'field') ?? item, key),
    ),
  );
}

/** Whether the lists fetch a masked field that the engine respells. The reply filter takes its values from the source. */
export function needsSource(asked: JsonMap, context: Context): boolean {
  if (!context.hidesFields) return false;
  const patterns = unformattedNames(asked);
  return context.groups.some(({ view }) =>
    patterns
      .flatMap((pattern) => view.expand(pattern))
      .some(
        (mapped) =>
          typeof view.verdict(mapped) === 'object' && view.spelling(mapped.path, 'fetches') !== 'source',
      ),
  );
}

/** Refuses a masked field that is named outright, where its mask needs a source that the hits will not have. */
export function requireSpelling(asked: JsonMap, context: Context, isSourceAdded = false): void {
  if (!context.hidesFields) return;
  const source = asked.get('_source') ?? !asked.has('stored_fields');
  const hasSource = isSourceAdded || (source !== false && formFor(source) === 'stored');
  const isNested = (name: string): boolean =>
    ancestorsOf(name).some((path) => context.groups.some(({ view }) => view.isNested(path)));
  const lacking = unformattedNames(asked).find(
    (name) => !name.includes('*') && !context.suitsMasks(name, 'fetches') && (!hasSource || isNested(name)),
  );
  if (lacking !== undefined)
    throw unsupported(
      `listing the masked field [${lacking}]`,
      'its mask needs the source, so ask for all of [_source]',
    );
}

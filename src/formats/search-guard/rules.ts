/** The `dls`, `fls` and `masked_fields` of one entry. */
import { isRegex } from '../../common/pattern.ts';
import { compileRegex, ifPortable, PatternError } from '../../common/regex.ts';
import type { Filter, Grant, MaskRule } from '../../policy/model.ts';
import { NOTHING } from '../logs/filter/filter.ts';
import { compileLogFilter, FilterSyntaxError, type LogsConfig } from '../logs/index.ts';
import { type Item, itemsOf, readDenied, readGranted } from '../typos/lists.ts';
import { wordsOf } from '../typos/words.ts';
import { type Location, tryPattern } from '../validate.ts';
import type { Dialect } from './dialects.ts';
import { compileDls } from './dls.ts';
import { type Masking, maskOf } from './masks.ts';
import type { Rules } from './schemas.ts';

export interface RuleContext {
  readonly dialect: Dialect;
  readonly masking: Masking;
  readonly logs?: LogsConfig;
}

const NO_FIELD = '/(?!)/';
const LANGUAGES = ['sumo', 'datadog', 'splunk'] as const;

/** Typos that are errors, since there is no telling which fields were meant. */
const TYPOS: readonly [RegExp, string][] = [
  [/^\s*$/, 'is empty'],
  [/\$\{/, 'has a variable, which field patterns do not take'],
  [/^[~!-]/, 'starts with a sign that has no meaning here; only "fls" excludes, with one "~"'],
  [/:(\/|sha|md5)/i, 'needs two colons before its method'],
];

export function compileRules(
  entry: Rules,
  context: RuleContext,
  where: Location,
): Pick<Grant, 'filter' | 'fls' | 'masks'> {
  return {
    filter: compileFilter(entry.dls, context, where.at('dls')),
    fls: compileFls(entry.fls, context.dialect, where.at('fls')),
    masks: compileMasks(entry.masked_fields, context, where.at('masked_fields')),
  };
}

function compileFilter(
  dls: Rules['dls'],
  { dialect, logs }: RuleContext,
  where: Location,
): Filter | undefined {
  if (where.lostNegation) return NOTHING;
  if (dls === undefined || dls === '' || Array.isArray(dls)) return undefined;
  if (typeof dls === 'string') return compileDls(dls, dialect, where);
  const language = LANGUAGES.find((name) => Object.hasOwn(dls, name));
  const text = language && dls[language];
  if (
    language === undefined ||
    typeof text !== 'string' ||
    text.trim() === '' ||
    Object.keys(dls).length > 1
  ) {
    const hint = `put the JSON between single quotes, or give the text under one of ${LANGUAGES.join(', ')}`;
    where.error('invalid_dls', 'a filter is JSON text, or a filter of a log platform', hint);
  } else if (logs === undefined) {
    where.error('invalid_dls', `a ${language} filter needs logs.yml`, 'add logs.yml with an "index_prefix"');
  } else {
    try {
      return compileLogFilter(language, text, logs, where.at(language));
    } catch (error) {
      if (!(error instanceof FilterSyntaxError)) throw error;
      where.at(language).error('invalid_dls', error.message, `see column ${error.column} of the filter`);
    }
  }
  return undefined;
}

function compileFls(written: readonly string[], { merge }: Dialect, where: Location): string[] | undefined {
  if (where.lostNegation) return ['~*'];
  if (isNoRule(written)) return undefined;
  const texts = written.map((text) => text.replace(/^!/, '~'));
  const isExclusion = (text: string): boolean => text.startsWith('~');
  const patterns = compileEach(readGranted(itemsOf(texts, where), { ofFields: true }), ({ text }) =>
    isExclusion(text) ? `~${field(text.slice(1), '*')}` : field(text, NO_FIELD),
  );
  // A list of only exclusions shows all other fields, as does a pooled list with even one exclusion. Reading
  // a likely typo must not turn a list into one of those.
  const showsRest = (list: string[]): boolean => list[merge === 'pooled' ? 'some' : 'every'](isExclusion);
  return showsRest(patterns) && !showsRest(texts) ? ['~*'] : patterns;
}

/** A field that a typo has joined to another item is hashed whole, unless it has an item of its own. */
function compileMasks(
  written: readonly string[],
  context: RuleContext,
  where: Location,
): MaskRule[] | undefined {
  if (isNoRule(written)) return undefined;
  const named = new Set(written.map((text) => text.split('::')[0]));
  const items = itemsOf(written, where).flatMap((item) => {
    const joined = joinedFields(item).filter((name) => !named.has(name));
    return [item, ...joined.map((text) => ({ ...item, text }))];
  });
  return compileEach(items, ({ text, where }) => compileMask(text, context, where));
}

function joinedFields({ text, where }: Item): string[] {
  const [name = '', ...method] = text.split('::');
  const replacements = method.filter((_, at) => at % 2 === 1);
  // A backslash quotes a separator, and `XXXX XXXX` is no list of fields.
  const trailing = replacements
    .flatMap((replacement) => wordsOf(`x${replacement.replace(/\\./g, '')}`).slice(1))
    .filter((word) => /^[\p{L}_@*][\p{L}\d_.@*-]*$/u.test(word) && /[^\P{L}xX]/u.test(word));
  for (const word of trailing) {
    const hint = 'make it an item of its own, or put a "\\" before the comma or the space';
    where.warn('ambiguous_name', `"${word}" in the replacement may be a field, so it is masked too`, hint);
  }
  return [...readDenied([{ text: name, where }]).map((item) => item.text), ...trailing];
}

function compileMask(text: string, { masking }: RuleContext, where: Location): MaskRule {
  const [name = '', ...method] = text.split('::');
  if (method.length === 0 && masking.unsetSalt !== undefined) {
    const message = 'masked values are hashed with a public salt, so anyone can test a guess';
    where.warn('default_salt', message, `set ${masking.unsetSalt}`);
  }
  return { field: field(name, '*'), mask: maskOf(method, masking, where) };
}

/** `otherwise` stands in for a regex that might not be read as in Java. */
function field(pattern: string, otherwise: string): string {
  const typo = TYPOS.find(([shape]) => shape.test(pattern));
  if (typo !== undefined) throw new PatternError(`the field pattern "${pattern}" ${typo[1]}`);
  const isEqual =
    !isRegex(pattern) ||
    ifPortable(
      () => Boolean(compileRegex(pattern.slice(1, -1))),
      () => false,
    );
  return isEqual ? pattern : otherwise;
}

function isNoRule(texts: readonly string[]): boolean {
  return texts.every((text) => text === '');
}

function compileEach<T>(items: readonly Item<Location>[], compile: (item: Item<Location>) => T): T[] {
  return items.flatMap((item) => tryPattern(item.where, () => compile(item)) ?? []);
}

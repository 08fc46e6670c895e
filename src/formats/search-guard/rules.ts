/** The `dls`, `fls` and `masked_fields` of one entry. */
import { isRegex } from '../../common/pattern.ts';
import { compileRegex, ifEqual, PatternError } from '../../common/regex.ts';
import type { Filter, Grant, MaskRule } from '../../policy/model.ts';
import { compileLogFilter, FilterSyntaxError, type LogsConfig } from '../logs/index.ts';
import { type Place, tryPattern } from '../validate.ts';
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

/** Slips that leave a pattern matching no field, so that it would protect none. */
const SLIPS: readonly [RegExp, string][] = [
  [/^$|^\s|\s$/, 'is empty, or has a space at one end'],
  [/[\p{Cf}\u00a0‘’“”]/u, 'holds an invisible character or a curly quote'],
  [/,\s|,[~!]/, 'holds several fields; make them a list'],
  [/\$\{/, 'has a variable, which field patterns do not take'],
  [/^[~!-]/, 'starts with a sign that has no meaning here; only "fls" excludes, with one "~"'],
  [/:(\/|sha|md5)/i, 'needs two colons before its method'],
];

export function compileRules(
  entry: Rules,
  context: RuleContext,
  place: Place,
): Pick<Grant, 'filter' | 'fls' | 'masks'> {
  return {
    filter: compileFilter(entry.dls, context, place.at('dls')),
    fls: each(entry.fls, place.at('fls'), (text) =>
      /^[~!]/.test(text) ? `~${field(text.slice(1), '*')}` : field(text, NO_FIELD),
    ),
    masks: each(entry.masked_fields, place.at('masked_fields'), (text, at) => compileMask(text, context, at)),
  };
}

function compileFilter(dls: Rules['dls'], { dialect, logs }: RuleContext, place: Place): Filter | undefined {
  if (dls === undefined || dls === '' || Array.isArray(dls)) return undefined;
  if (typeof dls === 'string') return compileDls(dls, dialect, place);
  const language = LANGUAGES.find((name) => Object.hasOwn(dls, name));
  const text = language && dls[language];
  if (
    language === undefined ||
    typeof text !== 'string' ||
    text.trim() === '' ||
    Object.keys(dls).length > 1
  ) {
    const hint = `put the JSON between single quotes, or give the text under one of ${LANGUAGES.join(', ')}`;
    place.error('invalid_dls', 'a filter is JSON text, or a filter of a log platform', hint);
  } else if (logs === undefined) {
    place.error('invalid_dls', `a ${language} filter needs logs.yml`, 'add logs.yml with an "index_prefix"');
  } else {
    try {
      return compileLogFilter(language, text, logs);
    } catch (error) {
      if (!(error instanceof FilterSyntaxError)) throw error;
      place.at(language).error('invalid_dls', error.message, `see column ${error.column} of the filter`);
    }
  }
  return undefined;
}

function compileMask(text: string, { masking }: RuleContext, place: Place): MaskRule {
  const [name = '', ...method] = text.split('::');
  if (method.length === 0 && masking.unsetSalt !== undefined) {
    const message = 'masked values are hashed with a public salt, so anyone can test a guess';
    place.warn('default_salt', message, `set ${masking.unsetSalt}`);
  }
  return { field: field(name, '*'), mask: maskOf(method, masking, place) };
}

/** `otherwise` stands in for a regex that might not be read as in Java. */
function field(pattern: string, otherwise: string): string {
  const slip = SLIPS.find(([shape]) => shape.test(pattern));
  if (slip !== undefined) throw new PatternError(`the field pattern "${pattern}" ${slip[1]}`);
  const isEqual =
    !isRegex(pattern) ||
    ifEqual(
      () => Boolean(compileRegex(pattern.slice(1, -1))),
      () => false,
    );
  return isEqual ? pattern : otherwise;
}

function each<T>(
  texts: readonly string[],
  place: Place,
  compile: (text: string, at: Place) => T,
): T[] | undefined {
  if (texts.every((text) => text === '')) return undefined;
  return texts.flatMap(
    (text, index) => tryPattern(place.at(index), () => compile(text, place.at(index))) ?? [],
  );
}

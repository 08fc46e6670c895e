/** The fields that a reindex may copy. The engine does the copying, so they must be spelled out beforehand. */
import { ancestorsOf } from '../../common/field-paths.ts';
import { glob } from '../../common/glob.ts';
import { asFlag, asTexts, isMap, type Json, type JsonOut } from '../../common/json.ts';
import { isPlainName } from '../../common/pattern.ts';
import { malformed, unsupported } from '../../common/refusal.ts';
import type { FieldView } from '../field-view.ts';
import { EMBEDDINGS, rootOf } from '../reply/source.ts';
import { standIn } from '../stand-in.ts';

/** The `_source` of a reindex under field rules: those of the fields asked for that are clear in every index. */
export function copiedFields(asked: Json | undefined, views: readonly FieldView[]): JsonOut {
  const [includes, excludes] = readSelection(asked);
  const isSpelledOut = includes.length > 0 && !includes.some(isPattern);
  if (!isSpelledOut && views.some(({ mapping }) => mapping.dynamic?.startsWith('false')))
    refuse('fields that are not mapped');

  const [isIncluded, isExcluded] = [selector(includes), selector(excludes)];
  const known = knownPaths(includes, views).filter((path) => !isExcluded(path));
  const clear = new Set(known.filter((path) => isClear(path, views)));
  const { wanted = [], others = [] } = Object.groupBy(known, (path) =>
    includes.length === 0 || isIncluded(path) ? 'wanted' : 'others',
  );
  for (const path of wanted) if (!clear.has(path)) requireNothingLost(path, views);

  const { cut, isEnough } = rulesAsExcludes(known, clear, views);
  const allExcludes = [...excludes, ...[...cut, EMBEDDINGS].flatMap((name) => [name, `${name}.*`])];
  // Excludes alone are best: a list of mapped fields would lose the keys that have only ever held null or [].
  if (isEnough && !isSpelledOut) return { includes, excludes: allExcludes };

  requireNoUnlistedKeys(includes.filter(isPattern), others, views);
  const copied = new Set(wanted.filter((path) => clear.has(path)));
  const outermost = [...copied].filter((path) => !ancestorsOf(path).some((above) => copied.has(above)));
  // An empty list would mean every field.
  return { includes: outermost.length > 0 ? outermost : [standIn('')], excludes: allExcludes };
}

/** The paths that the mappings list, and those that the request or an allow-list names. */
function knownPaths(includes: readonly string[], views: readonly FieldView[]): string[] {
  const allowed = views.flatMap(({ rules }) => rules.inclusions).filter((name) => isClear(name, views));
  const named = [...includes, ...allowed].filter((name) => !isPattern(name));
  return [...new Set([...views.flatMap(storedPaths), ...named])];
}

/**
 * The patterns of the rules that can be sent as excludes. They are sent even beside a list of includes, since older
 * documents may hold keys that the mapping lacks. `isEnough` says that they remove all that is not clear, and
 * remove it whole: of an object that is clear in part they could leave `{}`, which reveals that there was more.
 */
function rulesAsExcludes(
  known: readonly string[],
  clear: ReadonlySet<string>,
  views: readonly FieldView[],
): { cut: string[]; isEnough: boolean } {
  const names = [...new Set(views.flatMap(({ rules }) => rules.restrictions.map(({ text }) => text)))];
  const cut = names.filter(
    (name) => !isPattern(name.replaceAll('*', '')) && !clear.values().some(selector([name])),
  );
  const isCut = selector(cut);
  const isEnough =
    cut.length === names.length &&
    views.every(({ rules }) => rules.showsRest) &&
    known.every((path) => clear.has(path) || isCut(path));
  return { cut, isEnough };
}

/** A pattern could select keys that the mapping does not list below one of these paths. The copy would lose them. */
function requireNoUnlistedKeys(patterns: string[], paths: string[], views: readonly FieldView[]): void {
  const starts = patterns.map((text) => text.split('*', 1).join());
  for (const path of paths.filter((each) => views.some((view) => holdsUnlisted(view, each))))
    if (starts.some((start) => start.startsWith(`${path}.`) || `${path}.`.startsWith(start)))
      refuse(`a part of [${path}] by a pattern`);
}

function refuse(what: string): never {
  throw unsupported(`copying ${what}`, 'name the fields to copy in [source._source]');
}

function isPattern(name: string): boolean {
  return !isPlainName(name) || name.includes('\\');
}

function isClear(path: string, views: readonly FieldView[]): boolean {
  return !/[*\\]/.test(path) && views.every((view) => copyVerdict(view, path) === 'clear');
}

/** A path that is not copied whole must be hidden, or be an object whose mapped children are judged in turn. */
function requireNothingLost(path: string, views: readonly FieldView[]): void {
  const mapping = views.filter((view) => view.mapping.fields.has(path));
  const hasChildren =
    mapping.length > 0 && mapping.every((view) => view.hasObjectAt(path) && !holdsUnlisted(view, path));
  if (!hasChildren && views.some((view) => copyVerdict(view, path) !== 'hidden'))
    refuse(`[${path}], which you see only in part,`);
}

/** Whether the source may hold keys below a visible field that its mapping does not list. */
function holdsUnlisted(view: FieldView, path: string): boolean {
  const field = view.objectAt(path) ?? view.mapping.fields.get(path);
  if (!field || (view.rules.verdict(path) === 'hidden' && view.rules.isUniformBelow(path))) return false;
  if (view.hasObjectAt(path)) return field.hidesKeys || !field.definition.has('properties');
  const keepsMalformed = asFlag(field.definition.get('ignore_malformed'), '', view.mapping.keepsMalformed);
  return field.row.feeds === 'all' || (keepsMalformed && !/keyword|text|wildcard/.test(field.type));
}

function readSelection(asked: Json | undefined): [string[], string[]] {
  if (asked === false) throw malformed('_source:false is not supported in this context');
  if (asked === true) return [[], []];
  if (!isMap(asked)) return [asTexts(asked, '_source'), []];
  const list = (key: string): string[] => asTexts(asked.get(`${key}s`) ?? asked.get(key), key);
  return [list('include'), list('exclude')];
}

/** A pattern that fits an object takes all that is in it. */
export function selector(patterns: readonly string[]): (path: string) => boolean {
  const globs = patterns.flatMap((pattern) => [glob(pattern), glob(`${pattern}.*`)]);
  return (path) => globs.some((fits) => fits(path));
}

function storedPaths({ mapping }: FieldView): string[] {
  const stored = mapping.fields.values().filter((field) => !field.parent && !field.target && !field.computed);
  return [...stored].map(({ path }) => path);
}

function copyVerdict(view: FieldView, path: string): 'clear' | 'hidden' | 'partly' {
  const { verdict, isUniform } = rootOf(view).child(path);
  const field = view.mapping.fields.get(path);
  const isScalar =
    field !== undefined &&
    !view.hasObjectAt(path) &&
    view.verdict(field) === verdict &&
    (verdict === 'hidden'
      ? field.row.feeds !== 'all'
      : view.hasUniformSource(path) && !holdsUnlisted(view, path));
  return typeof verdict === 'string' && (isUniform || isScalar) ? verdict : 'partly';
}

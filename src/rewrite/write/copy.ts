/** The fields that a reindex may copy. The engine does the copying, so they must be spelled out beforehand. */
import { ancestorsOf } from '../../common/field-paths.ts';
import { glob } from '../../common/glob.ts';
import { asTexts, isMap, type Json, type JsonOut } from '../../common/json.ts';
import { isPlainName } from '../../common/pattern.ts';
import { malformed, unsupported } from '../../common/refusal.ts';
import type { FieldView } from '../field-view.ts';
import { EMBEDDINGS, rootOf } from '../reply/source.ts';
import { standIn } from '../stand-in.ts';

/** The `_source` of a reindex under field rules: those of the fields asked for that are clear in every index. */
export function copiedFields(asked: Json | undefined, views: readonly FieldView[]): JsonOut {
  const [includes, excludes] = readSelection(asked);
  const [isIncluded, isExcluded] = [selector(includes), selector(excludes)];
  const isSpelledOut = includes.length > 0 && !includes.some(isPattern);
  if (!isSpelledOut && views.some(({ mapping }) => mapping.dynamic?.startsWith('false')))
    refuse('fields that are not mapped');

  const named = [...includes, ...views.flatMap(({ rules }) => rules.inclusions)].filter(
    (name) => !isPattern(name),
  );
  const paths = [...new Set([...views.flatMap(storedPaths), ...named])].filter(
    (path) => (includes.length === 0 || isIncluded(path)) && !isExcluded(path),
  );
  const copied = new Set(paths.filter((path) => isCopied(path, views)));
  // Excluding is more exact: a list of names misses the keys that have only ever held null or [], since those are not mapped.
  const restricted = isSpelledOut ? undefined : restrictedNames(views);
  // Of an object that is clear in part, the engine could leave `{}`, which tells that there was more.
  const isRestricted = selector(restricted ?? []);
  if (restricted && paths.every((path) => copied.has(path) !== isRestricted(path)))
    return { includes, excludes: [...excludes, ...restricted.flatMap((name) => [name, `${name}.*`])] };
  const outermost = [...copied].filter((path) => !ancestorsOf(path).some((above) => copied.has(above)));
  // An empty list would mean every field.
  return { includes: outermost.length > 0 ? outermost : [standIn('')], excludes };
}

function refuse(what: string): never {
  throw unsupported(`copying ${what}`, 'name the fields to copy in [source._source]');
}

function isPattern(name: string): boolean {
  return !isPlainName(name) || name.includes('\\');
}

/** An object that is clear in part is not copied whole, but its mapped children are judged in turn. */
function isCopied(path: string, views: readonly FieldView[]): boolean {
  const verdicts = views.map((view) => copyVerdict(view, path));
  if (verdicts.every((verdict) => verdict === 'clear') && !/[*\\]/.test(path)) return true;
  const mapping = views.filter((view) => view.mapping.fields.has(path));
  const hasChildren = mapping.length > 0 && mapping.every((view) => listsChildren(view, path));
  if (!hasChildren && verdicts.some((verdict) => verdict !== 'hidden'))
    refuse(`[${path}], which you see only in part,`);
  return false;
}

function listsChildren(view: FieldView, path: string): boolean {
  const field = view.objectAt(path);
  return field !== undefined && field.definition.has('properties') && !field.hidesKeys;
}

/** The patterns of all that is not clear, if the rules come to a list that the engine reads as we do. */
function restrictedNames(views: readonly FieldView[]): string[] | undefined {
  const names = views.flatMap(({ rules }) => rules.restrictions.map(({ text }) => text));
  const isSimple = names.every((name) => !isPattern(name.replaceAll('*', '')));
  return isSimple && views.every(({ rules }) => rules.showsRest)
    ? [...new Set(names), EMBEDDINGS]
    : undefined;
}

function readSelection(asked: Json | undefined): [string[], string[]] {
  if (asked === false) throw malformed('_source:false is not supported in this context');
  if (asked === true) return [[], []];
  if (!isMap(asked)) return [asTexts(asked, '_source'), []];
  const list = (key: string): string[] => asTexts(asked.get(`${key}s`) ?? asked.get(key), key);
  return [list('include'), list('exclude')];
}

/** A pattern that fits an object takes all that is in it. */
function selector(patterns: readonly string[]): (path: string) => boolean {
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
  const isScalar = field !== undefined && !view.isContainer(path) && view.verdict(field) === verdict;
  return typeof verdict === 'string' && (isUniform || isScalar) ? verdict : 'partly';
}

/** The fields that a reindex may copy. The engine does the copying, so they must be spelled out beforehand. */
import { glob } from '../../common/glob.ts';
import { asTexts, isMap, type Json, type JsonOut } from '../../common/json.ts';
import { malformed, unsupported } from '../../common/refusal.ts';
import type { FieldView } from '../field-view.ts';
import { rootOf } from '../reply/source.ts';
import { standIn } from '../stand-in.ts';

/** The `_source` of a reindex under field rules: those of the fields asked for that are clear in every index. */
export function copiedFields(asked: Json | undefined, views: readonly FieldView[]): JsonOut {
  const [includes, excludes] = readSelection(asked);
  const [isIncluded, isExcluded] = [selector(includes), selector(excludes)];
  const refuse = (what: string): never => {
    throw unsupported(`copying ${what}`, 'name the fields to copy in [source._source]');
  };
  if (includes.length === 0 && views.some(({ mapping }) => mapping.dynamic === 'false'))
    refuse('fields that are not mapped');
  const named = includes.filter(
    (name) => !name.includes('*') && !views.some((view) => view.isContainer(name)),
  );
  const paths = [...new Set([...views.flatMap(storedPaths), ...named])].filter(
    (path) => (includes.length === 0 || isIncluded(path)) && !isExcluded(path),
  );
  const copied = paths.filter((path) => {
    const verdicts = views.map((view) => copyVerdict(view, path));
    const isClear = verdicts.every((verdict) => verdict === 'clear') && !/[*\\]/.test(path);
    if (!isClear && verdicts.some((verdict) => verdict !== 'hidden'))
      refuse(`[${path}], which you see only in part,`);
    return isClear;
  });
  // An empty list would mean every field.
  return { includes: copied.length > 0 ? copied : [standIn('')], excludes };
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

/** The mapped paths below which the mapping knows nothing more. */
function storedPaths(view: FieldView): string[] {
  const stored = [...view.mapping.fields.values()].filter(
    (field) => !field.parent && !field.target && !field.computed,
  );
  const isOpaque = (path: string): boolean => {
    const definition = view.mapping.fields.get(path)?.definition;
    return !definition?.has('properties') || definition.get('dynamic') === 'false';
  };
  return stored.map(({ path }) => path).filter((path) => !view.isContainer(path) || isOpaque(path));
}

function copyVerdict(view: FieldView, path: string): 'clear' | 'hidden' | 'partly' {
  const { verdict, isUniform } = rootOf(view).child(path);
  const field = view.mapping.fields.get(path);
  const isScalar = field !== undefined && !view.isContainer(path) && view.verdict(field) === verdict;
  return typeof verdict === 'string' && (isUniform || isScalar) ? verdict : 'partly';
}

import { glob } from '../../common/glob.ts';
import { isMap, type Json } from '../../common/json.ts';
import { mapMembers } from '../metadata/members.ts';

/** One segment of a path. A `**` takes one key or more. */
interface Step {
  readonly matches: (key: string) => boolean;
  readonly repeats: boolean;
  readonly next: Step | undefined;
}

/**
 * Applies `filter_path`; undefined when nothing is left of a list. Objects and lists that end up empty are
 * removed. Under an exclusion Elasticsearch keeps those that were empty before, and OpenSearch does not.
 */
export function filterPath(value: Json, expression: string, keepsTrailingDots = false): Json | undefined {
  const written = expression.split(',').map((path) => path.trim());
  const paths = keepsTrailingDots ? written : written.map((path) => path.replace(/(?<![\\.])\.+$/, ''));
  const includes = paths.filter((path) => path !== '' && !path.startsWith('-'));
  const excludes = paths.filter((path) => path.startsWith('-')).map((path) => path.slice(1).trim());
  let result: Json | undefined = value;
  if (includes.length > 0) result = filter(value, new Set(includes.map(compile)), true, false);
  if (excludes.length > 0 && result !== undefined) {
    result = filter(result, new Set(excludes.map(compile)), false, keepsTrailingDots);
  }
  return result === undefined && isMap(value) ? new Map() : result;
}

function compile(path: string): Step {
  let step: Step | undefined;
  for (const segment of path.split(/(?<!\\)\./).reverse()) {
    step = { matches: glob(segment.replaceAll('\\.', '.')), repeats: segment === '**', next: step };
  }
  return step!;
}

/**
 * The steps that apply below a key, or true when a whole path has matched. A set, so that `**` cannot multiply
 * them.
 */
function advance(steps: ReadonlySet<Step>, key: string): Set<Step> | true {
  const below = new Set<Step>();
  for (const step of steps) {
    if (!step.matches(key)) continue;
    if (step.next === undefined) return true;
    below.add(step.next);
    if (step.repeats) below.add(step);
  }
  return below;
}

function filter(
  root: Json,
  paths: ReadonlySet<Step>,
  including: boolean,
  keepsEmpty: boolean,
): Json | undefined {
  function visit(value: Json, steps: ReadonlySet<Step> | true): Json | undefined {
    if (steps === true) return including ? value : undefined;
    if (steps.size > 0 && Array.isArray(value)) {
      const items = value.map((item) => visit(item, steps)).filter((item) => item !== undefined);
      return items.length > 0 || (keepsEmpty && value.length === 0) ? items : undefined;
    }
    if (steps.size > 0 && isMap(value)) {
      const members = mapMembers(value, (member, key) => visit(member, advance(steps, key)));
      return members.size > 0 || (keepsEmpty && value.size === 0) ? members : undefined;
    }
    return including ? undefined : value;
  }
  return visit(root, paths);
}

/** Compiles a tree to an engine query for one mapping. */
import type { Mapping } from '../../../catalog/model.ts';
import { ancestorsOf } from '../../../common/field-paths.ts';
import type { JsonOut } from '../../../common/json.ts';
import { ANYTHING, exists, ignored } from './clauses.ts';
import { all, any, atMost, type Estimate, exactly, none } from './estimate.ts';
import {
  formsOf,
  hidesParts,
  holdersOf,
  isObject,
  objectPresence,
  partsOf,
  presence,
  whyUnreachable,
} from './reach.ts';
import { testScalar } from './scalars.ts';
import { isString, testString } from './strings.ts';
import { type FieldName, type Test, testsOf, type Tree } from './tree.ts';

/** Where the mapping cannot tell whether a document passes, the query leaves it out. */
export function queryOf(tree: Tree, mapping: Mapping): JsonOut {
  const { sure } = estimate(tree, mapping);
  if (typeof sure !== 'boolean') return sure;
  return sure ? { match_all: {} } : { match_none: {} };
}

/** Why the query may select less than the tree means. Empty when it is exact. */
export function inexactReasons(tree: Tree, mapping: Mapping): string[] {
  return [...new Set(estimate(tree, mapping).reasons)];
}

function estimate(tree: Tree, mapping: Mapping): Estimate {
  if (typeof tree === 'boolean') return exactly(tree);
  if ('field' in tree)
    return any(...pathsOf(tree.field, mapping).map((path) => testField(tree, path, mapping)));
  if (tree.kind === 'index') throw new Error('conditions on the index are folded before this');
  if (tree.kind === 'not') return none(estimate(tree.part, mapping));
  return (tree.kind === 'and' ? all : any)(...tree.parts.map((part) => estimate(part, mapping)));
}

/** The fields that the tree tests and the mapping does not have. */
export function unmappedFields(tree: Tree, mapping: Mapping): string[] {
  const isMapped = (path: string): boolean =>
    mapping.fields.has(path) ||
    partsOf(path, mapping).length > 0 ||
    holdersOf(path, mapping).some(hidesParts);
  const missing = testsOf(tree).filter(({ field }) => !pathsOf(field, mapping).some(isMapped));
  return [...new Set(missing.map(({ field }) => field.path))];
}

function pathsOf({ path, anyCase }: FieldName, mapping: Mapping): string[] {
  if (!anyCase) return [path];
  const lower = path.toLowerCase();
  const spellings = new Set<string>();
  const within = new Set<string>();
  for (const other of mapping.fields.keys()) {
    const name = other.toLowerCase();
    if (`${name}.`.startsWith(`${lower}.`)) spellings.add(other.slice(0, path.length));
    else if (lower.startsWith(`${name}.`)) within.add(other + path.slice(other.length));
  }
  return [...([spellings, within].find(({ size }) => size > 0) ?? [path])];
}

function testField(test: Test, name: string, mapping: Mapping): Estimate {
  const path = mapping.fields.get(name)?.target ?? name;
  const field = mapping.fields.get(path);
  const unreachable = whyUnreachable(path, mapping);
  if (unreachable !== undefined) return atMost(ANYTHING, `"${name}" ${unreachable}`);
  if (field ? isObject(field) : partsOf(path, mapping).length > 0) {
    const present = objectPresence(path, mapping);
    if (test.kind === 'exists') return present;
    return atMost(
      present,
      `"${name}" is an object; test a field in it, or map the name under "fields" in logs.yml`,
    );
  }
  // The first document with this field may have arrived since the mapping was read, or found the mapping full.
  if (field === undefined) return atMost(any(exists(path), ...[...ancestorsOf(path), path].map(ignored)));

  const forms = formsOf(field, mapping);
  const present = presence(name, forms, mapping);
  if (test.kind === 'exists') return present;
  if ((test.kind === 'value' || test.kind === 'words') && forms.some(isString)) {
    return testString(test, forms, present, mapping);
  }
  for (const form of forms) {
    const answer = testScalar(test, form);
    if (form.isRuntime && answer?.maybe === false)
      return atMost(ANYTHING, `"${name}" is a runtime field, which skips values that are not of its type`);
    if (answer !== undefined) return any(answer, atMost(ignored(form.path)));
  }
  const form = field.definition.get('index') === false ? 'not indexed' : `of type ${field.type}`;
  return atMost(present, `"${name}" is ${form}, which cannot answer this test`);
}

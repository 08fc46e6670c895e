/** Compiles a tree to an engine query for one mapping. */
import type { MappedField, Mapping } from '../../../catalog/model.ts';
import type { JsonOut } from '../../../common/json.ts';
import { ANYTHING, exists, ignored } from './clauses.ts';
import { all, any, atMost, exactly, none, type Estimate } from './estimate.ts';
import { testScalar } from './scalars.ts';
import { isString, testString } from './strings.ts';
import type { FieldName, Test, Tree } from './tree.ts';

/** No document can have a field of its own by these names. */
export const ENGINE_FIELD = /^_(source|id|index|routing|type|version|seq_no|ignored|field_names|tier)$/;

/** Where the mapping cannot tell whether a document passes, the query leaves it out. */
export function queryOf(tree: Tree, mapping: Mapping): JsonOut {
  const { sure } = estimate(tree, mapping);
  if (typeof sure !== 'boolean') return sure;
  return sure ? { match_all: {} } : { match_none: {} };
}

/** Why the query may select less than the tree means. Empty when it is exact. */
export function inexactSpots(tree: Tree, mapping: Mapping): string[] {
  return [...new Set(estimate(tree, mapping).doubts)];
}

function estimate(tree: Tree, mapping: Mapping): Estimate {
  if (typeof tree === 'boolean') return exactly(tree);
  if ('field' in tree)
    return any(...pathsOf(tree.field, mapping).map((path) => testField(tree, path, mapping)));
  if (tree.kind === 'index') throw new Error('conditions on the index are folded before this');
  if (tree.kind === 'not') return none(estimate(tree.part, mapping));
  return (tree.kind === 'and' ? all : any)(...tree.parts.map((part) => estimate(part, mapping)));
}

function pathsOf({ path, anyCase }: FieldName, mapping: Mapping): string[] {
  const lower = path.toLowerCase();
  const spellings = anyCase
    ? [...mapping.fields.keys()].filter((other) => other.toLowerCase() === lower)
    : [];
  return spellings.length > 0 ? spellings : [path];
}

function testField(test: Test, name: string, mapping: Mapping): Estimate {
  const path = mapping.fields.get(name)?.target ?? name;
  const field = mapping.fields.get(path);
  const unreachable = whyUnreachable(path, mapping);
  if (unreachable !== undefined) return atMost(ANYTHING, `"${name}" ${unreachable}`);
  // The first document with this field may have arrived since the mapping was read.
  if (field === undefined) return atMost(any(exists(path), ignored(path)));
  if (field.type === 'object') return test.kind === 'exists' ? exists(path) : exactly(false);

  const multiFields = [...mapping.fields.values()].filter(({ parent }) => parent === path);
  const forms = [field, ...multiFields].filter(isSearchable);
  const present = presence(name, forms, mapping);
  if (test.kind === 'exists') return present;
  if ((test.kind === 'value' || test.kind === 'words') && forms.some(isString)) {
    return testString(test, forms, present, mapping);
  }
  for (const form of forms) {
    const answer = testScalar(test, form);
    if (answer !== undefined) return any(answer, atMost(ignored(form.path)));
  }
  const form = forms.length === 0 ? 'not indexed' : `of type ${field.type}`;
  return atMost(present, `"${name}" is ${form}, which cannot answer this test`);
}

/** Documents may hold values at this path that no plain query finds. */
function whyUnreachable(path: string, mapping: Mapping): string | undefined {
  if (ENGINE_FIELD.test(path)) return 'is a name that the engine reserves; map it under "fields" in logs.yml';
  let dynamic: unknown = mapping.dynamic;
  const steps = path.split('.');
  for (let depth = 1; depth <= steps.length; depth++) {
    const holder = mapping.fields.get(steps.slice(0, depth).join('.'));
    if (holder === undefined) continue;
    if (/^(nested|flattened|flat_object)$/.test(holder.type)) return `lies in a field of type ${holder.type}`;
    if (holder.definition.get('enabled') === false) return 'lies in an object that is not indexed';
    dynamic = holder.definition.get('dynamic') ?? dynamic;
  }
  const isLeaf = (mapping.fields.get(path)?.type ?? 'object') !== 'object';
  const skipsNewFields = /^false/.test(String(dynamic));
  return skipsNewFields && !isLeaf ? 'is not mapped, and "dynamic" is false' : undefined;
}

/** Numbers can be searched by their doc values alone. */
function isSearchable(field: MappedField): boolean {
  const { definition } = field;
  return definition.get('index') !== false || (!isString(field) && definition.get('doc_values') !== false);
}

function presence(name: string, forms: readonly MappedField[], mapping: Mapping): Estimate {
  const complete = forms.find(({ definition }) => !definition.has('ignore_above'));
  const form = complete ?? forms[0];
  if (form === undefined) return atMost(ANYTHING, `"${name}" is not indexed`);
  const known = any(exists(form.path), ignored(form.path));
  if (complete !== undefined || mapping.listsIgnored) return known;
  return any(known, atMost(ANYTHING, `"${name}" looks absent when its value is longer than "ignore_above"`));
}

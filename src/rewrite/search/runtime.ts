/** Fields that a request defines: Elasticsearch's `runtime_mappings` and OpenSearch's `derived`. */
import { stricter } from '../../common/field-paths.ts';
import { FIELD_TYPES, UNKNOWN } from '../../common/field-types.ts';
import { asMap, asText, isMap, type Json, type JsonMap, type JsonOut, stringify } from '../../common/json.ts';
import { parseJson } from '../../common/json-parse.ts';
import { unsupported } from '../../common/refusal.ts';
import { standIn } from '../stand-in.ts';
import { type Context, DiffersByIndex } from './context.ts';
import { scriptOnHits } from './script.ts';
import { field, keep, object, plain, type Rule } from './shape.ts';

/** A filter with one of these can test any field. */
const OPEN_ENDED =
  /^(query_string|simple_query_string|multi_match|combined_fields|more_like_this|script|wrapper)$/;

const compound: Rule = (value, context) => {
  if (context.hidesFields)
    throw unsupported('a runtime field with subfields', 'define each field on its own');
  return value;
};

const definition = object('runtime field', {
  ...plain('type format locale meta on_script_error ignore_malformed target_field fetch_fields'),
  script: scriptOnHits,
  input_field: field,
  prefilter_field: field,
  fields: compound,
  properties: compound,
  target_index: (value, context) => {
    const index = asText(value, 'target_index');
    if (context.services.readsInFull(index)) return keep(value, context);
    throw unsupported(
      `a lookup in [${index}]`,
      'it would not be filtered, so fetch those documents with a search',
    );
  },
});

/** Runs before the rest of the request is rewritten, which then knows these names. */
export function defineFields(value: Json, context: Context): JsonOut {
  const definitions = [...asMap(value, 'runtime_mappings')].map(([name, given]) => {
    const parts = asMap(given, name);
    const sent = nameToSend(name, parts, context);
    requireUnused(sent, context);
    context.state.defined.set(name, { sent, scripted: parts.has('script'), definition: parts });
    return [sent, parts] as const;
  });
  return new Map(definitions.map(([sent, parts]) => [sent, definition(parts, context)]));
}

function nameToSend(name: string, parts: JsonMap, context: Context): string {
  if (!context.hidesFields) return name;
  const isClear = context.groupsShowing(name, 'values').length === context.groups.length;
  if (parts.has('script') || parts.get('type') === 'lookup') {
    // Under its own name, its values would be filtered as those of the mapped field.
    const isLeaf = context.groups.every(
      ({ view }) => !view.restricts || (view.mapping.fields.has(name) && !view.hasObjectAt(name)),
    );
    return isClear && isLeaf ? name : standIn(name);
  }
  // Without a script it reads its own name from the source, where a stand-in finds nothing.
  const { feeds } = FIELD_TYPES.get(asText(parts.get('type') ?? '', 'type')) ?? UNKNOWN;
  const verdicts = context.groups.map(({ view }) => {
    const visibility = view.visibility(name);
    if (visibility === 'hidden' || (view.restricts && view.hasObjectAt(name))) return 'hidden';
    const verdict = stricter(visibility === 'absent' ? 'clear' : visibility, view.rules.verdict(name));
    const isAlike =
      typeof feeds === 'string'
        ? feeds === 'none'
        : feeds.every((key) => view.rules.verdict(`${name}.${key}`) === verdict);
    return isAlike || view.rules.isUniformBelow(name) ? verdict : 'mixed';
  });
  if (verdicts.every((verdict) => verdict === 'clear')) return name;
  if (verdicts.every((verdict) => verdict === 'hidden')) return standIn(name);
  if (verdicts.includes('hidden')) throw new DiffersByIndex(name);
  throw unsupported(`a runtime field that reads [${name}] from the source`, 'use the mapped field');
}

/** Refuses a runtime field that could shadow one which the document filter tests. */
function requireUnused(name: string, { filter, groups }: Context): void {
  if (filter === undefined) return;
  const overlaps = (text: string): boolean =>
    `${name}.`.startsWith(`${text}.`) ||
    text.startsWith(`${name}.`) ||
    groups.some(({ view }) => {
      const tested = view.mapping.fields.get(text);
      return tested !== undefined && (tested.computed || tested.target === name);
    });
  const tests = (node: Json): boolean => {
    if (Array.isArray(node)) return node.some(tests);
    if (!isMap(node)) return false;
    return [...node].some(([key, member]) => {
      const named =
        typeof member === 'string' && /field$|^path$/.test(key) && (member.includes('*') || overlaps(member));
      return named || OPEN_ENDED.test(key) || overlaps(key) || tests(member);
    });
  };
  if (name.startsWith('_') || tests(parseJson(stringify(filter)))) {
    throw unsupported(`a runtime field named [${name}]`, 'give it another name');
  }
}

/**
 * Fields that a script computes during a search. If it failed on a hidden document, the error would reveal that
 * document.
 */
import type { MappedField } from '../../catalog/model.ts';
import { dig, type Json, type JsonOut } from '../../common/json.ts';
import { type FieldGroup, unhighlighted } from '../access.ts';
import { type Context, unsupportedAcrossIndices } from './context.ts';

/** Whether a script of the mappings could run on a hidden document. */
export function guardsScripts({ access, services, groups }: Context): boolean {
  return (
    access.hidesDocuments &&
    !services.settings.allow_matching_scripts &&
    groups.some(({ view }) => view.mapping.scripted.length > 0)
  );
}

function scriptedFor(name: string, context: Context): MappedField[] {
  if (!guardsScripts(context)) return [];
  return context.groups.flatMap(({ view }) => {
    const field = view.fieldFor(name);
    return field && view.mapping.scripted.includes(field) && view.visibility(name) !== 'hidden' ? field : [];
  });
}

export function runsScript(name: string, context: Context): boolean {
  return scriptedFor(name, context).length > 0;
}

/**
 * Refuses a subfield of a scripted object where its script could run on hidden documents: an undeclared subfield,
 * or a query on a subfield of an object that the request defines.
 */
export function checkScriptedSubfield(name: string, context: Context): void {
  const { state, matching } = context;
  const mapped = scriptedFor(name, context);
  const own = [...state.defined].filter(([path, { scripted }]) => scripted && name.startsWith(`${path}.`));
  if (
    mapped.some(({ path, definition }) => isUndeclared(name, path, definition)) ||
    own.some(([path, { definition }]) => matching || isUndeclared(name, path, definition))
  )
    context.requireMatchingScripts(`the part [${name}] of a scripted field`);
}

/**
 * Refuses an undeclared subfield of a scripted object that any index hides. Every index parses the whole query,
 * even a branch that is meant for another, and would run the hidden script to find the subfield's type.
 */
export function checkHiddenSubfields(name: string, { access }: Context): void {
  const runsHidden = ({ view }: FieldGroup): boolean =>
    view.mapping.scripted.some(
      (field) => isUndeclared(name, field.path, field.definition) && view.verdict(field) === 'hidden',
    );
  if (access.groups.some(runsHidden)) throw unsupportedAcrossIndices(name);
}

/** OpenSearch finds the type of an undeclared subfield by running the script on documents of its own choice. */
function isUndeclared(name: string, path: string, definition: Json): boolean {
  if (!name.startsWith(`${path}.`)) return false;
  const subfield = name.slice(path.length + 1);
  return ['properties', 'fields'].every((key) => dig(definition, key, subfield) === undefined);
}

/** Refuses a scripted field in a feature that reads every document of a shard, hidden ones included. */
export function requireIndexed(name: string, what: string, context: Context): void {
  if (context.state.defined.get(name)?.scripted ?? runsScript(name, context))
    context.requireMatchingScripts(`${what} on the scripted field [${name}]`);
}

/**
 * Keeps a query on a scripted field off hidden documents. As a sibling of the document filter it could run first.
 * As the `filter` of a score function it runs only on documents that have passed, and `min_score` keeps those that
 * it matches. The copy under `should` gives the score.
 */
export function onVisibleDocuments(type: string, query: JsonOut, context: Context): JsonOut {
  const { filter, isNested } = context;
  if (filter === undefined) return query;
  // `terms_set` also evaluates documents beyond the one that it is asked about, so this guard cannot hold it.
  if (type === 'terms_set') context.requireMatchingScripts('[terms_set] on a scripted field');
  if (isNested) context.requireMatchingScripts('a query on a scripted field inside [nested]');
  const matching = {
    function_score: {
      query: { constant_score: { filter: unhighlighted(filter) } },
      functions: [{ filter: query, weight: 2 }],
      boost_mode: 'replace',
      min_score: 2,
    },
  };
  return { bool: { filter: matching, should: query } };
}

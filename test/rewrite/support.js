/** Builds what a rewrite is given: a user's rules laid over some mappings, and a world that answers lookups. */
import { readMapping } from '../../src/catalog/mapping.ts';
import { stringify } from '../../src/common/json.ts';
import { parseJson } from '../../src/common/json-parse.ts';
import { traitsOf } from '../../src/engine/traits.ts';
import { settingsSchema } from '../../src/formats/settings.ts';
import { compileFields, planFields } from '../../src/policy/fields.ts';
import { shareWith } from '../../src/policy/shares.ts';
import { fieldViewOf } from '../../src/rewrite/field-view.ts';
import { rewritePart, rewriteSearch } from '../../src/rewrite/search/body.ts';
import { accessOf } from '../../src/rewrite/access.ts';

/** From plain values to the product's JSON, and back. */
export const json = (value) => parseJson(JSON.stringify(value));
export const plain = (value) => (value === undefined ? undefined : JSON.parse(stringify(value)));

/** Turns `x` into `hash(x)`. `mask` changes parts of it, such as `isWhole` or `textOnly`. */
export function masked(field, mask = {}) {
  const { key = 'hash' } = mask;
  return { field, mask: { key, isWhole: true, apply: (value) => `${key}(${value})`, ...mask } };
}

function fieldRulesOf({ fls, masks }) {
  const plan = planFields([{ fls, masks }], []);
  return plan && compileFields(plan);
}

export function mappingOf({ properties, mappings = { properties }, settings = {}, product }) {
  const key = JSON.stringify([mappings, settings, product]);
  return readMapping(key, json(mappings), json(settings), product);
}

/** `index` has `properties` or whole `mappings`, and may have `settings`, `product`, `fls` and `masks`. */
export function fieldsOf(index, readsInFull = () => false) {
  return fieldViewOf(fieldRulesOf(index), mappingOf(index), readsInFull);
}

/** By name, indices as for `fieldsOf`. Each may also have a `filter` (a query, or false) and a `window`. */
export function rulesOn(indices, { mayReachOthers = false, readsInFull = () => false } = {}) {
  const parts = Object.entries(indices).map(([name, index]) => {
    const { filter = true, window } = index;
    const documents =
      typeof filter === 'boolean' ? filter : { key: JSON.stringify(filter), toQuery: () => filter };
    return {
      index: { kind: 'index', name, hidden: false, closed: false, aliases: [] },
      share: shareWith(documents, fieldRulesOf(index), window),
      mapping: mappingOf(index),
    };
  });
  return accessOf(parts, mayReachOthers, readsInFull);
}

/**
 * `world` may have a `product`, `settings` as in searchwarden.yml, and the answers to lookups:
 * `document(index, id, routing)`, `search(body)`, `storedScript(id)`, `indices(expression)` and `readsWhole(index)`.
 */
function outsideOf({ settings = {}, product = 'elasticsearch', document, search, ...world }) {
  return {
    traits: traitsOf(product),
    maxQueryDepth: 30,
    maxJsonDepth: 100,
    storedScript: () => '',
    indices: (expression) => [expression],
    readsInFull: () => false,
    ...world,
    settings: settingsSchema.parse(settings),
    document(...asked) {
      const found = document?.(...asked);
      return found && json(found);
    },
    search: (body) => json(search(plain(body))),
  };
}

/** The `body` that is sent for a search, with the `steps` and `source` that the filter of its reply needs. */
export function rewritten(body, rules, world = {}) {
  const { result, steps, source, needsFreshCatalog } = rewriteSearch(json(body), rules, outsideOf(world));
  return { body: plain(result), steps, source, needsFreshCatalog };
}

/** What `rewrite` makes of a part of some other request, given a context. */
export function rewrittenPart(rewrite, rules, world = {}) {
  return plain(rewritePart(rules, outsideOf(world), rewrite).result);
}

// A world is plain data: `{seed, constantScore, indices}`. An index has `name`, `settings`, `mappings`,
// `fields`, `shape`, `documents`, and `rules` unless it is forbidden. A document is `{id, hidden, sources}`,
// with a source for each of two twins, or null where that twin lacks it.
import { diceOf } from './dice.js';
import { sourcePair } from './documents.js';
import { isRebuilt, randomMapping, randomShape } from './mappings.js';
import { FILTERS, passing, randomRules } from './rules.js';

function hiddenDocuments(dice, shape, secrets, filtered) {
  const counts = [0, 1].map(() => dice.pick([0, 1, 3, 5, 8, 30]));
  if (counts[0] + counts[1] === 0) counts[dice.int(0, 1)] = 4;
  return Array.from({ length: Math.max(...counts) }, (_, at) => ({
    id: `h${at}`,
    hidden: true,
    sources: counts.map((count) => {
      if (at >= count) return null;
      const [source] = sourcePair({ dice, rules: {}, secrets }, shape);
      return { n: dice.int(0, 99), ...filtered(dice), ...source };
    }),
  }));
}

function grantedIndex(dice, can, name, position, { base, favoured, secrets }) {
  const shape = randomShape(dice, can, base);
  const mapping = randomMapping(dice, can, shape);
  const rules = randomRules(dice, mapping.fields, favoured);
  const documents = Array.from({ length: dice.int(3, 7) }, (_, at) => {
    const fixed = { n: 10 * position + at, ...passing(dice) };
    const sources = sourcePair({ dice, rules, isRebuilt: isRebuilt(mapping), full: at === 0 }, shape);
    return { id: `v${at}`, hidden: false, sources: sources.map((source) => ({ ...fixed, ...source })) };
  });
  const failing = FILTERS.find(([query]) => query === rules.dls)?.[1];
  for (const hidden of failing ? hiddenDocuments(dice, shape, secrets, failing) : [])
    documents.splice(dice.int(1, documents.length), 0, hidden);
  return { name, ...mapping, shape, rules, documents, aliased: position < 2 };
}

/** It is mapped as a granted index is, and its documents would pass the user's filters. */
function forbiddenIndex(dice, name, { settings, mappings, fields, shape }, secrets) {
  const documents = hiddenDocuments(dice, shape, secrets, passing);
  return structuredClone({ name, settings, mappings, fields, shape, documents });
}

/** `can` is what the engine has, from abilities.js. */
export function randomWorld(seed, can) {
  const dice = diceOf(seed);
  const base = randomShape(dice, can);
  const paths = base.flatMap(
    ({ name, children }) => children?.map((child) => `${name}.${child.name}`) ?? name,
  );
  const shared = { base, favoured: dice.some(paths, 1, 2), secrets: {} };
  const granted = ['a', 'b', 'c', 'd']
    .slice(0, dice.pick([2, 2, 2, 3, 3, 4]))
    .map((name, position) => grantedIndex(dice, can, name, position, shared));
  const forbidden = (dice.chance(0.2) ? ['vault', 'vaultb'] : ['vault']).map((name) =>
    forbiddenIndex(dice, name, dice.pick(granted), shared.secrets),
  );
  return { seed, constantScore: seed % 2 === 0, indices: [...granted, ...forbidden] };
}

/** The index without a top-level field, in its mapping and its documents. */
export function withoutField(index, name) {
  const isOther = (path) => path !== name && !path.startsWith(`${name}.`);
  const cut = (members) =>
    members && Object.fromEntries(Object.entries(members).filter(([key]) => isOther(key)));
  return {
    ...index,
    shape: index.shape.filter((node) => node.name !== name),
    fields: index.fields.filter(({ path }) => isOther(path)),
    mappings: { ...index.mappings, properties: cut(index.mappings.properties) },
    documents: index.documents.map((document) => ({ ...document, sources: document.sources.map(cut) })),
  };
}

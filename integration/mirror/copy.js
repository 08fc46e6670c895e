// The physical copy of a user's share of a generated index, worked out without any code of the sidecar's.
import { covers, isShown, visibleDocuments } from '../generate/visibility.js';

const HOLDS_FIELDS = /^(object|nested|passthrough)$/;
const TAKES_OBJECTS =
  /flat|features|sparse|percolator|geo_|shape|point|_range|histogram|metric|join|completion/;
const isObject = ({ type = 'object' }) => HOLDS_FIELDS.test(type);

/** Each `[path, definition]` of a mapping, but for its multi-fields. */
function* fieldsIn({ properties = {} }, prefix = '') {
  for (const [name, definition] of Object.entries(properties)) {
    yield [prefix + name, definition];
    yield* fieldsIn(definition, `${prefix}${name}.`);
  }
}

/**
 * A field that is visible in part answers as an absent one, which no copy does: the threat model lists that, and
 * what a mask prevents. So these rules hide such a field outright, and mask nothing.
 */
export function copyableRules({ rules: { dls, fls }, shape }, mappings) {
  if (!fls?.length) return { dls };
  const fields = [...fieldsIn(mappings)];
  const rules = { dls, fls: [...fls] };
  const shows = (path) => isShown(rules, path);
  const reachesBelow = (path) =>
    fls.some(
      (rule) => !covers(rule, path) && (rule.includes('*') || rule.replace('~', '').startsWith(`${path}.`)),
    );
  const isPartial = ([path, { type = 'object', contexts = [], subobjects }]) =>
    // A nested object counts even if all its fields are hidden.
    ((TAKES_OBJECTS.test(type) || type === 'nested' || subobjects === false) && reachesBelow(path)) ||
    contexts.some((context) => context.path && !shows(context.path)) ||
    fields.some(([other, { copy_to = [] }]) => [copy_to].flat().includes(path) && !shows(other));
  const hide = (paths) => rules.fls.push(...paths.map((path) => `~${path}`));
  // A rule on the short name of a passthrough child holds for both names, and a hidden child keeps its short name.
  for (const { name, children } of shape.filter(({ type }) => type === 'passthrough'))
    hide([name, ...children.map((child) => child.name)].filter((each) => each !== 'n'));
  // An inclusion takes `.keyword` for a multi-field.
  hide(
    fields
      .map(([path]) => path)
      .filter((path) => path.endsWith('.keyword') && fls.some((rule) => /^[^~].*keyword$/.test(rule))),
  );
  for (let count = 0; count < rules.fls.length;) {
    count = rules.fls.length;
    hide(
      fields
        .filter(isPartial)
        .map(([path]) => path)
        .filter((path) => !rules.fls.slice(fls.length).includes(`~${path}`)),
    );
  }
  return rules;
}

function cutProperties(rules, properties, prefix) {
  const shows = (path) => isShown(rules, path);
  const kept = Object.entries(properties).flatMap(([name, definition]) => {
    const path = prefix + name;
    if (definition.type === 'alias') return shows(definition.path) ? [[name, definition]] : [];
    if (isObject(definition)) {
      const below = cutProperties(rules, definition.properties ?? {}, `${path}.`);
      return shows(path) || Object.keys(below).length > 0
        ? [[name, { ...definition, properties: below }]]
        : [];
    }
    // No rule is meant for `.keyword` unless it spells out the dot.
    const isNamed = (key) => (rule) =>
      rule.startsWith('~') && covers(rule, `${path}.${key}`) && (key !== 'keyword' || rule.includes('.'));
    const multiFields = Object.entries(definition.fields ?? {}).filter(
      ([key]) => shows(`${path}.${key}`) || !rules.fls.some(isNamed(key)),
    );
    const cut = {
      ...definition,
      fields: definition.fields && Object.fromEntries(multiFields),
      copy_to: definition.copy_to && [definition.copy_to].flat().filter(shows),
    };
    return shows(path) ? [[name, cut]] : [];
  });
  return Object.fromEntries(kept);
}

/** `mappings` is what the engine has made of the index's, with the fields that documents added. */
export function copyOf(index, mappings, readsInFull) {
  const { rules } = index;
  const keeps = ([path, { script, target_index }]) =>
    (!target_index || readsInFull(target_index)) &&
    (!rules.fls || (isShown(rules, path) && !script && !target_index));
  const computed = ['runtime', 'derived']
    .filter((section) => mappings[section])
    .map((section) => [section, Object.fromEntries(Object.entries(mappings[section]).filter(keeps))]);
  return {
    ...index,
    mappings: {
      ...mappings,
      ...Object.fromEntries(computed),
      properties: cutProperties(rules, mappings.properties, ''),
    },
    documents: visibleDocuments(index).map(({ id, source }) => ({ id, sources: [source] })),
  };
}

// Mappings, nested in each other. A shape is a tree of `{name, type, loose?, children?, parameters}` that
// documents are drawn from too. A loose node is in documents and not in the mapping.
import {
  derivedField,
  dynamicTemplates,
  lookupField,
  runtimeField,
  scriptedField,
} from './computed-fields.js';
import { TYPE_GENERATORS } from './field-types.js';
import { NAMES, OWN } from './names.js';
import { PARAMETER_GENERATORS } from './parameters.js';

const MAX_DEPTH = 2;
const TOP_ONLY = new Set(['join', 'percolator', 'passthrough']);
const SORTABLE = new Set(['keyword', 'integer', 'tiny', 'decimal', 'boolean', 'date', 'ip', 'version']);
/** In every index: `n` orders the hits, and filters test the others. */
const FIXED = {
  n: { type: 'integer' },
  org: { type: 'keyword' },
  level: { type: 'integer' },
  owner: { type: 'alias', path: 'org' },
};

export const familyOf = ({ type }) => TYPE_GENERATORS.get(type).family;
export const join = (parent, name) => (parent ? `${parent}.${name}` : name);

function looseNode(dice, name, depth) {
  if (depth >= MAX_DEPTH || dice.chance(0.7))
    return { name, type: dice.chance(0.85) ? 'keyword' : 'long', loose: true };
  const children = dice.some(NAMES, 1, 3).map((key) => looseNode(dice, key, depth + 1));
  return { name, type: 'object', loose: true, children };
}

function node(dice, can, name, depth, parent) {
  const fits = (type) =>
    (depth === 0 || !TOP_ONLY.has(type)) &&
    (familyOf({ type }) !== 'object' || (depth < MAX_DEPTH && parent !== 'passthrough'));
  const type = dice.weighted(can.types.filter(fits), (each) => TYPE_GENERATORS.get(each).weight);
  const family = familyOf({ type });
  if (family !== 'object' && family !== 'flat') return { name, type };
  const child = (key) =>
    family === 'flat' || dice.chance(0.25)
      ? looseNode(dice, key, family === 'flat' ? 1 : depth + 1)
      : node(dice, can, key, depth + 1, type);
  return { name, type, children: dice.some(NAMES, 2, 4).map(child) };
}

/** With `like`, most of its fields are kept, so that several indices can be searched at once. */
export function randomShape(dice, can, like) {
  const fresh = (name) => (dice.chance(0.1) ? looseNode(dice, name, 0) : node(dice, can, name, 0));
  if (!like) return NAMES.filter((_, at) => at < 2 || dice.chance(0.85)).map(fresh);
  return like.map((kept) => (dice.chance(0.65) ? structuredClone(kept) : fresh(kept.name)));
}

/** Each node with its path, its nearest nested ancestor, and whether the mapping lists it. */
function* walk(nodes, above = { mapped: true }) {
  for (const each of nodes) {
    const path = join(above.path, each.name);
    const mapped = above.mapped && !each.loose;
    const { nested, container } = above;
    yield { node: each, path, type: each.type, family: familyOf(each), nested, container, mapped };
    const isOpaque = familyOf(each) === 'flat' || each.parameters?.enabled === false;
    yield* walk(each.children ?? [], {
      path,
      mapped: mapped && !isOpaque,
      nested: mapped && each.type === 'nested' ? path : nested,
      container: mapped ? (each.parameters?.enabled === false ? 'disabled' : each.type) : container,
    });
  }
}

function addParameters(dice, can, shape) {
  const draw = ({ node: each, type, family }, others) => {
    const { takes, needs } = TYPE_GENERATORS.get(type);
    const drawn = takes
      .filter((name) => dice.chance(PARAMETER_GENERATORS.get(name).share))
      .map((name) => [name, PARAMETER_GENERATORS.get(name).make({ dice, can, family, others })]);
    each.parameters = {
      ...needs(dice),
      ...Object.fromEntries(drawn.filter(([, value]) => value !== undefined)),
    };
  };
  // Objects come first, since they decide what is mapped below them.
  for (const field of walk(shape)) if (field.mapped && field.node.children) draw(field, []);
  const leaves = [...walk(shape)].filter(({ mapped, family }) => mapped && family !== 'object');
  for (const field of leaves.filter(({ family }) => family !== 'flat')) {
    const others = leaves.filter(
      (other) => other !== field && other.nested === field.nested && other.type !== 'alias',
    );
    draw(field, others);
    if (field.type === 'alias') field.node.parameters.path = dice.pick(others)?.path ?? 'org';
  }
}

function properties(nodes) {
  const definition = ({ type, parameters, children }) => {
    const listsChildren = familyOf({ type }) === 'object' && parameters.enabled !== false;
    return { type, ...parameters, ...(listsChildren && { properties: properties(children) }) };
  };
  return Object.fromEntries(nodes.filter(({ loose }) => !loose).map((each) => [each.name, definition(each)]));
}

const SUBFIELDS = {
  search_as_you_type: ['_2gram', '_index_prefix'],
  flat_object: ['_value', '_valueAndPath'],
  flattened: ['_keyed'],
};

function described(field, { doc_values, fielddata, contexts, copy_to } = {}) {
  const family = field.family ?? familyOf(field);
  return {
    ...field,
    family,
    contexts,
    copy_to,
    sortable: fielddata === true || (SORTABLE.has(family) && doc_values !== false),
  };
}

/** Every name that the engine answers to. `source` is the path in documents that feeds it. */
function fieldsOf(shape) {
  const walked = [...walk(shape)];
  return walked.flatMap(({ node: { name, parameters = {} }, ...field }) => {
    const { path, type, mapped, container } = field;
    const own = { ...field, source: path };
    const below = (key, more, options) => described({ ...own, path: join(path, key), ...more }, options);
    if (type === 'alias') {
      if (!mapped) return [];
      const target = walked.find((other) => other.path === parameters.path);
      return [described({ ...own, family: target?.family ?? 'keyword', source: parameters.path })];
    }
    if (!mapped && type === 'keyword' && !/^flat/.test(container))
      return [described({ ...own, family: 'text' }), below('keyword', {})];
    return [
      described(own, parameters),
      ...Object.entries(parameters.fields ?? {}).map(([key, multi]) =>
        below(key, { type: multi.type, family: undefined, mapped: false, container: type }, multi),
      ),
      ...(SUBFIELDS[type] ?? []).map((key) => below(key, { family: 'text', mapped: false })),
      ...(container === 'passthrough' ? [described({ ...own, path: name }, parameters)] : []),
    ];
  });
}

const COMPUTED_FAMILIES = {
  long: 'integer',
  double: 'decimal',
  float: 'decimal',
  geo_point: 'point',
  composite: 'object',
};

function computedFields(dice, can, fields) {
  const sources = fields.filter(({ nested, path, source }) => !nested && path === source);
  const made = { runtime: {}, derived: {}, fields: [] };
  const add = (section, path, from, definition) => {
    made[section][path] = definition;
    const family = COMPUTED_FAMILIES[definition.type] ?? definition.type;
    const field = { path, type: definition.script ? 'derived' : section, family, source: from.source };
    made.fields.push(described(field));
    if (family === 'object')
      made.fields.push(
        described({ ...field, path: `${path}.${dice.pick(['name', 'code'])}`, family: 'keyword' }),
      );
  };
  for (const from of can.runtime && dice.chance(0.45)
    ? dice.some([...sources, ...sources, ...fields], 1, 3)
    : [])
    if (!from.nested) add('runtime', from.path, from, runtimeField(dice, from));
  const derived = can.derived && dice.chance(0.4) ? dice.some(sources, 1, 2).filter(Boolean) : [];
  for (const [at, from] of derived.entries()) {
    const name = dice.pick(['made', 'made', 'madename', dice.pick(NAMES)]);
    // Which of two scripts fails first is a channel of the threat model.
    add(
      'derived',
      name,
      from,
      derivedField(dice, { ...from, sortable: from.sortable && from.mapped }, at === 0),
    );
  }
  for (const from of can.runtime && dice.chance(0.15) ? dice.some(sources, 1, 1).filter(Boolean) : []) {
    const index = `${OWN}-${dice.pick(['vault', 'a', 'b'])}`;
    add(
      'runtime',
      'made',
      from,
      can.scripts && dice.chance(0.7) ? scriptedField(dice, from) : lookupField(dice, index, from),
    );
  }
  return made;
}

/** Fills in the shape's parameters, and gives an index's `settings`, `mappings` and `fields`. */
export function randomMapping(dice, can, shape) {
  for (const second of shape.filter(({ type }) => type === 'join').slice(1)) second.type = 'keyword';
  addParameters(dice, can, shape);
  const fields = fieldsOf(shape);
  const { runtime, derived, fields: computed } = computedFields(dice, can, fields);
  const hasJoin = shape.some(({ type }) => type === 'join');
  const sections = {
    ...dice.maybe({ dynamic: PARAMETER_GENERATORS.get('dynamic').make({ dice, can }) }),
    ...dice.maybe({ dynamic_templates: dynamicTemplates(dice, fields, can) }),
    ...Object.fromEntries(
      Object.entries({ runtime, derived }).filter(([, made]) => Object.keys(made).length),
    ),
  };
  const settings = {
    ...(!hasJoin && dice.chance(0.06) && { number_of_shards: 2 }),
    ...(can.synthetic && dice.chance(0.12) && { 'mapping.source.mode': 'synthetic' }),
    ...(can.derivedSource && dice.chance(0.06) && { 'derived_source.enabled': true }),
    ...dice.maybe({ 'query.default_field': [`${dice.pick(NAMES)}*`, dice.pick(NAMES)] }, 0.08),
  };
  const fixed = Object.entries({ ...FIXED, everything: { type: 'text', store: true } });
  return {
    settings,
    mappings: { ...sections, properties: { ...Object.fromEntries(fixed), ...properties(shape) } },
    fields: [
      ...fields,
      ...computed,
      ...fixed.map(([path, { type, path: source = path }]) =>
        described({ path, source, type, family: type === 'alias' ? 'keyword' : undefined, fixed: true }),
      ),
    ],
  };
}

/** Whether the engine rebuilds the sources of an index. */
export const isRebuilt = ({ settings }) => Object.keys(settings).some((name) => name.includes('source'));

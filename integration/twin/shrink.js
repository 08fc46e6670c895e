// Makes a fault's case small: first its request, then the world's indices, fields, documents and rules.
import { hasOneShare } from '../generate/documents.js';
import { withoutField } from '../generate/world.js';
import { canariesOf } from './canaries.js';
import { steadyFaults } from './judge.js';
import { openStage } from './stage.js';

const isContainer = (value) => typeof value === 'object' && value !== null;
const without = (container, key) =>
  Array.isArray(container)
    ? container.toSpliced(Number(key), 1)
    : Object.fromEntries(Object.entries(container).filter(([name]) => name !== key));
const replaced = (container, key, member) =>
  Array.isArray(container) ? container.with(Number(key), member) : { ...container, [key]: member };

function* descendants(value) {
  for (const member of isContainer(value) ? Object.values(value).filter(isContainer) : []) {
    yield member;
    yield* descendants(member);
  }
}

/** The value with one member left out, at any depth, or with a query or an aggregation replaced by one inside it. */
function* smaller(value, isKept = () => false) {
  if (!isContainer(value)) return;
  const entries = Object.entries(value);
  for (const [key, member] of entries) if (!isKept(key, member, value)) yield without(value, key);
  for (const [key, member] of entries) {
    if (/^(query|post_filter|aggs)$/.test(key))
      for (const inner of descendants(member))
        if (!Array.isArray(inner) && Object.keys(inner).length === 1) yield replaced(value, key, inner);
    for (const less of smaller(member, isKept)) yield replaced(value, key, less);
  }
}

/** Without these, a request would open a known channel. */
const GUARDS =
  /^(min_doc_freq|min_term_freq|max_query_terms|minimum_should_match|shard_size|max_docs_per_value)$/;

function* smallerRequests(request) {
  const isKept = (key, member, holder) =>
    GUARDS.test(key) ||
    (key === 'fields' && 'like' in holder) ||
    (!request.hasScores && (key === 'sort' || [key, member].includes('n') || member === '_index'));
  const { steps } = request;
  for (const [at, step] of steps.entries()) {
    if (steps.length > 1) yield { ...request, steps: steps.toSpliced(at, 1) };
    const changed = (part) => ({ ...request, steps: steps.with(at, { ...step, ...part }) });
    for (const parameters of smaller(step.parameters, isKept)) yield changed({ parameters });
    for (const body of smaller(step.body, isKept)) {
      const isWhole = !step.path.includes('_msearch') || (body[0]?.length === 2 && body[0][0].index);
      if (isWhole) yield changed({ body });
    }
  }
}

/** Takes the first smaller case that still fails, until none does. It goes on from where it was. */
async function descend(start, candidatesOf, attempt) {
  let [best, skipped, hasShrunk] = [start, 0, false];
  for (;;) {
    const { value: candidate } = candidatesOf(best).drop(skipped).next();
    if (candidate === undefined && !hasShrunk) return best;
    if (candidate === undefined) [skipped, hasShrunk] = [0, false];
    else {
      const found = await attempt(candidate, best);
      if (found) [best, hasShrunk] = [found, true];
      else skipped++;
    }
  }
}

const sameFault = async (ask, request, canaries, { kind, statuses }) =>
  (await steadyFaults(ask, request, canaries)).find(
    (fault) => fault.kind === kind && fault.statuses === statuses,
  );

/** On the world that is up. A write would change it, so is left as it is. */
export function shrinkRequest(fault, ask, canaries) {
  if (fault.request.writes) return fault;
  return descend(
    fault,
    ({ request }) => smallerRequests(request),
    (request) => sameFault(ask, request, canaries, fault),
  );
}

function* smallerIndices(index) {
  const { mappings, documents, rules, settings } = index;
  for (const name of new Set([...Object.keys(mappings.properties), ...index.shape.map((node) => node.name)]))
    if (!/^(n|org|level|owner)$/.test(name)) yield withoutField(index, name);
  if (documents.length > 6) yield { ...index, documents: documents.slice(0, documents.length / 2) };
  // The first visible document settles the dynamic mapping.
  for (const at of documents.keys())
    if (at > 0 || !rules) yield { ...index, documents: without(documents, at) };
  for (const less of smaller(settings)) yield { ...index, settings: less };
  const isKept = (key, member) =>
    /^(type|path|script|source|relations|n|org|level|owner)$/.test(key) || member === 'n';
  for (const less of smaller(mappings, isKept)) if (less.properties) yield { ...index, mappings: less };
  for (const key of ['fls', 'masks'])
    for (const at of rules?.[key]?.keys() ?? [])
      if (rules[key][at] !== 'n') yield { ...index, rules: { ...rules, [key]: without(rules[key], at) } };
  if (rules?.dls && !documents.some(({ hidden }) => hidden)) yield { ...index, rules: without(rules, 'dls') };
}

function* smallerWorlds({ world }) {
  const { indices } = world;
  for (const at of indices.keys()) yield { ...world, indices: without(indices, at) };
  for (const [at, index] of indices.entries())
    for (const less of smallerIndices(index))
      if (hasOneShare(less)) yield { ...world, indices: indices.with(at, less) };
}

/** Each attempt loads a world, so it gives up after `attempts` of them. Gives the fault with its `world`. */
export async function shrinkWorld(engine, fault, { checkout, attempts = 150 }) {
  let stage;
  let staged;
  let left = attempts;
  const rulesOf = ({ indices }) => indices.map(({ name, rules }) => JSON.stringify([name, rules]));
  const attempt = async (world) => {
    if (left-- <= 0) return undefined;
    if (!stage || rulesOf(world).some((rules) => !staged.includes(rules))) {
      await stage?.close();
      [stage, staged] = [await openStage(engine, [world], { checkout, turns: attempts }), rulesOf(world)];
    }
    return stage.play(0, world, async (loaded, ask) => {
      const found = await sameFault(ask, fault.request, canariesOf(loaded), fault);
      return found && { ...fault, ...found, world: loaded };
    });
  };
  try {
    return await descend(fault, smallerWorlds, (world) => attempt(world).catch(() => undefined));
  } finally {
    await stage?.close();
  }
}

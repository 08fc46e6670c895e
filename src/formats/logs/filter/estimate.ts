/**
 * A mapping cannot always tell whether a document passes a test. So each test compiles to two queries: the
 * documents that surely pass, and those that may. Negation swaps the two, and the user gets the first.
 */
import type { JsonOut } from '../../../common/json.ts';

interface Clause {
  readonly [type: string]: JsonOut | undefined;
  readonly bool?: { readonly [occurrence in 'filter' | 'should' | 'must_not']?: readonly Clause[] };
  readonly terms?: Readonly<Record<string, readonly string[]>>;
}

export type Query = Clause | boolean;

export interface Estimate {
  readonly sure: Query;
  readonly maybe: Query;
  /** Why the two differ, in words for the user. */
  readonly reasons: readonly string[];
}

export function exactly(query: Query): Estimate {
  return { sure: query, maybe: query, reasons: [] };
}

/** No document surely passes, and none outside `limit` can. */
export function atMost(limit: Estimate, ...reasons: string[]): Estimate {
  return { sure: false, maybe: limit.maybe, reasons };
}

export function all(...parts: Estimate[]): Estimate {
  return combine('filter', parts);
}

export function any(...parts: Estimate[]): Estimate {
  return combine('should', parts);
}

export function none({ sure, maybe, reasons }: Estimate): Estimate {
  return { sure: negate(maybe), maybe: negate(sure), reasons };
}

function combine(occurrence: 'filter' | 'should', parts: readonly Estimate[]): Estimate {
  const side = (name: 'sure' | 'maybe'): Query[] => parts.map((part) => part[name]);
  const reasons = parts.flatMap((part) => part.reasons);
  return { sure: bool(occurrence, side('sure')), maybe: bool(occurrence, side('maybe')), reasons };
}

/** As flat as it can be, since the engines limit the depth and the number of clauses. */
function bool(occurrence: 'filter' | 'should', queries: readonly Query[]): Query {
  const decisive = occurrence === 'should';
  if (queries.includes(decisive)) return decisive;
  const flat = queries.flatMap((query) =>
    typeof query === 'boolean' ? [] : (query.bool?.[occurrence] ?? query),
  );
  const clauses = decisive ? poolTerms(flat) : flat;
  // With nothing but `should`, one clause must match.
  return clauses.length > 1 ? { bool: { [occurrence]: clauses } } : (clauses[0] ?? !decisive);
}

/** Alternatives, with one `terms` query a field. */
function poolTerms(clauses: readonly Clause[]): Clause[] {
  const lists = clauses.flatMap((clause) => Object.entries(clause.terms ?? {}));
  const pooled = [...Map.groupBy(lists, ([field]) => field)].map(([field, entries]) => ({
    terms: { [field]: [...new Set(entries.flatMap(([, values]) => values))] },
  }));
  return [...pooled, ...clauses.filter((clause) => clause.terms === undefined)];
}

function negate(query: Query): Query {
  if (typeof query === 'boolean') return !query;
  if (query.bool?.must_not) return bool('should', query.bool.must_not);
  return { bool: { must_not: query.bool?.should ?? [query] } };
}

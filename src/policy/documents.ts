/** AND and OR of document conditions. Equal sets of conditions give the same query, byte for byte. */
import type { Mapping } from '../catalog/model.ts';
import type { JsonOut } from '../common/json.ts';
import { distinct } from '../common/memo.ts';
import { orRefusalSync, Refusal } from '../common/refusal.ts';
import type { Condition, Documents, Filter, Holder } from './model.ts';

/** A filter that cannot be bound stays as its Refusal, which counts only if the result depends on it. */
export type DocumentsOrRefusal = Documents | Refusal;

type Operator = 'and' | 'or';

class Junction implements Condition {
  readonly key: string;
  readonly operator: Operator;
  readonly parts: readonly Condition[];

  constructor(operator: Operator, parts: readonly Condition[]) {
    // Each key follows its length, so that user text within one cannot pass for several keys.
    this.key = `${operator}(${parts.map(({ key }) => `${key.length}:${key}`).join(',')})`;
    this.operator = operator;
    this.parts = parts;
  }

  toQuery(mapping: Mapping): JsonOut {
    const queries = this.parts.map((part) => part.toQuery(mapping));
    return {
      bool: this.operator === 'and' ? { filter: queries } : { should: queries, minimum_should_match: 1 },
    };
  }

  inexact(mapping: Mapping): string[] {
    return [...new Set(this.parts.flatMap((part) => part.inexact?.(mapping) ?? []))];
  }

  unmapped(mapping: Mapping): string[] {
    return [...new Set(this.parts.flatMap((part) => part.unmapped?.(mapping) ?? []))];
  }
}

function join(operator: Operator, operands: readonly DocumentsOrRefusal[]): DocumentsOrRefusal {
  const decisive = operator === 'or';
  if (operands.includes(decisive)) return decisive;
  const conditions: Condition[] = [];
  for (const operand of operands) {
    if (operand instanceof Refusal) return operand;
    if (operand instanceof Junction && operand.operator === operator) conditions.push(...operand.parts);
    else if (typeof operand !== 'boolean') conditions.push(operand);
  }
  // "A or (A and B)" is A, and so is "A and (A or B)".
  const keys = new Set(conditions.map(({ key }) => key));
  const parts = distinct(conditions).filter(
    (part) => !(part instanceof Junction && part.parts.some(({ key }) => keys.has(key))),
  );
  return parts.length > 1 ? new Junction(operator, parts) : (parts[0] ?? !decisive);
}

export function allOf(operands: readonly DocumentsOrRefusal[]): DocumentsOrRefusal {
  return join('and', operands);
}

export function anyOf(operands: readonly DocumentsOrRefusal[]): DocumentsOrRefusal {
  return join('or', operands);
}

export function bindFilter(filter: Filter, holder: Holder, index: string): DocumentsOrRefusal {
  return orRefusalSync(() => filter.bind(holder, index));
}

export function noOlderThan(field: string, seconds: number): Condition {
  const query = { range: { [field]: { gte: `now-${seconds}s` } } };
  return { key: JSON.stringify(query), toQuery: () => query, ageSeconds: seconds };
}

const MAX_CASES = 1000;

/** Whether the structure of the conditions proves that every document of `a` is in `b`. False is always safe. */
export function implies(a: Documents, b: DocumentsOrRefusal): boolean {
  if (a === false || b === true) return true;
  if (a === true || b === false || b instanceof Refusal) return false;
  let cases = 0;
  const follows = (goal: Condition, facts: readonly Condition[]): boolean =>
    facts.some(
      ({ key, ageSeconds = Infinity }) => key === goal.key || ageSeconds <= (goal.ageSeconds ?? 0),
    ) ||
    (goal.parts?.[goal.operator === 'and' ? 'every' : 'some']((part) => follows(part, facts)) ?? false);
  const conjuncts = (fact: Condition): Condition[] =>
    fact.operator === 'and' ? (fact.parts ?? []).flatMap(conjuncts) : [fact];
  const inEveryCase = (facts: readonly Condition[]): boolean => {
    if (follows(b, facts)) return true;
    const choice = facts.find(({ operator }) => operator === 'or');
    const others = facts.filter((fact) => fact !== choice);
    return (
      ++cases < MAX_CASES && !!choice?.parts?.every((part) => inEveryCase([...others, ...conjuncts(part)]))
    );
  };
  return inEveryCase(conjuncts(a));
}

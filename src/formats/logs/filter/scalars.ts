/** Tests on numbers, booleans and addresses. A value that the type cannot hold must not reach the engine. */
import { z } from 'zod';
import type { MappedField } from '../../../catalog/model.ts';
import { equals } from './clauses.ts';
import { all, any, atMost, type Estimate, exactly, none } from './estimate.ts';
import { isNumber, literalOf, type Test } from './tree.ts';

const LARGEST = new Map([
  ['byte', 127],
  ['short', 32_767],
  ['integer', 2 ** 31 - 1],
  ['long', 9.223e18],
  ['unsigned_long', 1.8446e19],
  ['half_float', 65_504],
  ['float', 3.4e38],
  ['scaled_float', 1e12],
  ['double', Number.MAX_VALUE],
]);
const address = z.union([z.ipv4(), z.ipv6()]);

/** Undefined when the type cannot answer the test. */
export function testScalar(test: Test, field: MappedField): Estimate | undefined {
  const { path, type } = field;
  const largest = LARGEST.get(type);
  const holds = (text: string): boolean =>
    Math.abs(Number(text)) <= (largest ?? -1) && !(type === 'unsigned_long' && text.startsWith('-'));
  if (test.kind === 'network') return type === 'ip' ? equals(path, test.cidr) : undefined;
  if (test.kind === 'range') {
    const bounds = Object.values(test.bounds);
    return bounds.every(holds)
      ? compare(exactly({ range: { [path]: test.bounds } }), bounds, field)
      : undefined;
  }
  if (test.kind !== 'value') return undefined;

  const literal = literalOf(test.pattern);
  if (literal === undefined) {
    const digits = /^([1-9]\d*)\*$/.exec(test.pattern)?.[1];
    if (digits === undefined || largest === undefined || /float|double/.test(type)) return undefined;
    return startingWith(path, BigInt(digits), BigInt(largest));
  }
  if (largest !== undefined) {
    // The engine also takes `.5` and `1e3` for numbers.
    if (!isNumber(literal)) return Number.isNaN(Number(literal)) ? exactly(false) : undefined;
    return holds(literal) ? compare(exactly({ term: { [path]: literal } }), [literal], field) : undefined;
  }
  if (type === 'ip') return address.safeParse(literal).success ? equals(path, literal) : exactly(false);
  if (type !== 'boolean') return undefined;
  const value = test.ignoreCase ? literal.toLowerCase() : literal;
  return value === 'true' || value === 'false' ? equals(path, value) : exactly(false);
}

/** A type for whole numbers indexes 2.7 as 2, so a 2 cannot be compared with 2.5. */
function compare(query: Estimate, numbers: readonly string[], { path, type }: MappedField): Estimate {
  const fractions = /float|double/.test(type) ? [] : numbers.filter((text) => /\.\d*[1-9]/.test(text));
  if (fractions.length === 0) return query;
  const cut = any(...fractions.map((text) => equals(path, text.replace(/\..*/, ''))));
  return any(all(query, none(cut)), atMost(cut, `"${path}" keeps whole numbers only`));
}

/** `5*` is 5, 50 to 59, 500 to 599, and so on. */
function startingWith(path: string, digits: bigint, largest: bigint): Estimate {
  const ranges = [];
  for (let scale = 1n; digits * scale <= largest; scale *= 10n) {
    const end = (digits + 1n) * scale;
    const bounds = { gte: String(digits * scale), lt: end <= largest ? String(end) : undefined };
    ranges.push(exactly({ range: { [path]: bounds } }));
  }
  return any(...ranges);
}

/** Tests on numbers, booleans and addresses. A value that the type cannot hold must not reach the engine. */
import { z } from 'zod';
import type { MappedField } from '../../../catalog/model.ts';
import { equals } from './clauses.ts';
import { any, exactly, type Estimate } from './estimate.ts';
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
export function testScalar(test: Test, { path, type }: MappedField): Estimate | undefined {
  const largest = LARGEST.get(type);
  const holds = (text: string): boolean =>
    Math.abs(Number(text)) <= (largest ?? -1) && !(type === 'unsigned_long' && text.startsWith('-'));
  if (test.kind === 'network') return type === 'ip' ? equals(path, test.cidr) : undefined;
  if (test.kind === 'range') {
    return Object.values(test.bounds).every(holds) ? exactly({ range: { [path]: test.bounds } }) : undefined;
  }
  if (test.kind !== 'value') return undefined;

  const literal = literalOf(test.pattern);
  if (literal === undefined) {
    const digits = /^([1-9]\d*)\*$/.exec(test.pattern)?.[1];
    if (digits === undefined || largest === undefined || /float|double/.test(type)) return undefined;
    return startingWith(path, BigInt(digits), BigInt(largest));
  }
  if (largest !== undefined) {
    if (!isNumber(literal)) return exactly(false);
    return holds(literal) ? exactly({ term: { [path]: literal } }) : undefined;
  }
  if (type === 'ip') return address.safeParse(literal).success ? equals(path, literal) : exactly(false);
  if (type !== 'boolean') return undefined;
  const value = test.ignoreCase ? literal.toLowerCase() : literal;
  return value === 'true' || value === 'false' ? equals(path, value) : exactly(false);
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

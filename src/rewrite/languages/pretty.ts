import { isMap, type Json, stringify } from '../../common/json.ts';

/** The engines' `?pretty` layout, with its final line feed. */
export function pretty(value: Json): string {
  return `${layOut(value, '\n')}\n`;
}

function layOut(value: Json, lineStart: string): string {
  const inner = `${lineStart}  `;
  const block = (lines: string[]): string =>
    lines.length === 0 ? ' ' : inner + lines.join(`,${inner}`) + lineStart;
  if (Array.isArray(value)) return `[${block(value.map((item) => layOut(item, inner)))}]`;
  if (!isMap(value)) return stringify(value);
  return `{${block([...value].map(([key, member]) => `${stringify(key)} : ${layOut(member, inner)}`))}}`;
}

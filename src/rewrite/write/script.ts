/** What a script in a write can do besides changing the document's fields. */
import { isMap, type Json } from '../../common/json.ts';

/** Each way to reach the context. Strings and comments are not told apart from code, which errs on the safe side. */
const MENTION = /(?<!\w)(?:(?:get)?ctx\b|this\s*::|(?:(?:get)?metadata|field|\$)\s*(?:\(|\/[*/]))/gi;
const LITERAL = String.raw`\s*(?:'([^'\\]*)'|"([^"\\]*)")\s*`;
const KEYED_USE = new RegExp(
  [
    String.raw`ctx\s*\[${LITERAL}\]`,
    String.raw`ctx\??\.(?:get|put|remove|containsKey|getOrDefault)\(${LITERAL}[,)]`,
    String.raw`ctx\??\.(\w+)\b(?!\s*(?:\(|\/[*/]))`,
  ].join('|'),
  'y',
);
const HARMLESS_OP = /ctx\.op\s*=\s*(['"])(?:noop|none)\1\s*(?:[;}]|$)/y;

/** The keys of `ctx` that an inline Painless script names. Undefined when it could reach any. */
export function contextKeysOf(script: Json): string[] | undefined {
  const parts = isMap(script) ? script : new Map<string, Json>([['source', script]]);
  const source = parts.get('source');
  if (typeof source !== 'string' || parts.has('id') || parts.has('inline')) return undefined;
  if ((parts.get('lang') ?? 'painless') !== 'painless') return undefined;
  const keys: string[] = [];
  for (const { index } of source.matchAll(MENTION)) {
    HARMLESS_OP.lastIndex = KEYED_USE.lastIndex = index;
    if (HARMLESS_OP.test(source)) continue;
    const key = KEYED_USE.exec(source)?.findLast((group) => group !== undefined);
    if (key === undefined) return undefined;
    keys.push(key);
  }
  return keys;
}

export function mayDelete(script: Json): boolean {
  return contextKeysOf(script)?.includes('op') ?? true;
}

/** By its stored id or its full text, as `approved_scripts` lists them. */
export function isApproved(script: Json, approved: readonly string[]): boolean {
  const texts = isMap(script) ? ['id', 'source', 'inline'].flatMap((key) => script.get(key) ?? []) : [script];
  return texts.length === 1 && typeof texts[0] === 'string' && approved.includes(texts[0]);
}

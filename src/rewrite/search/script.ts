import { asMap, asText, isMap, type Json } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import { fieldsReadBy } from '../languages/painless.ts';
import type { Context } from './context.ts';
import type { Rule } from './shape.ts';

/** A script can read any field. Under field rules it must be approved, or plainly read clear fields only. */
export const script: Rule = (value, context) => {
  if (context.matching) context.requireMatchingScripts('a script in a query');
  if (context.hidesFields) checkReads(value, context);
  return value;
};

/** For a script that runs only on documents that have matched. */
export const scoringScript: Rule = (value, context) => script(value, context.with({ matching: false }));

function checkReads(value: Json, context: Context): void {
  const parts = isMap(value) ? value : new Map([['source', value]]);
  const texts = ['id', 'source', 'inline'].filter((key) => parts.has(key));
  const [key, other] = texts;
  if (key !== undefined && other === undefined) {
    const text = asText(parts.get(key), 'script');
    if (context.outside.settings.approved_scripts.includes(text)) return;
    const isPainless = key !== 'id' && (parts.get('lang') ?? 'painless') === 'painless';
    if (parts.has('params')) asMap(parts.get('params'), 'params');
    if (isPainless && fieldsReadBy(text)?.every((name) => isReadable(name, context))) return;
  }
  throw unsupported(
    'this script',
    "under field rules a script may read only fields that you see, as doc['name'], unless an administrator approves it",
  );
}

function isReadable(name: string, context: Context): boolean {
  const defined = context.findings.defined.get(name);
  if (defined) return defined.sent === name && !(defined.scripted && context.matching);
  return context.groupsShowing(name, 'values').length === context.groups.length;
}

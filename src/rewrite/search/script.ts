import { asMap, asText, isMap, type Json } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import { fieldsReadBy } from '../languages/painless.ts';
import type { Context } from './context.ts';
import type { Rule } from './shape.ts';

/** What a score script can call to count terms in a whole shard. */
const TERM_STATISTICS = /totalTermFreq|termStats/i;

/** A script can read any field. Under field rules it must be approved, or plainly read clear fields only. */
export const script: Rule = (value, context) => {
  if (context.matching) context.requireMatchingScripts('a script in a query');
  if (context.hidesFields) checkReads(value, context);
  return value;
};

/** For a script that runs only on documents that have matched. */
export const scriptOnHits: Rule = (value, context) => script(value, context.with({ matching: false }));

export const scoreScript: Rule = (value, context) => {
  const { access, services } = context;
  for (const [key, text] of access.hidesDocuments ? textsOf(value) : []) {
    if (services.settings.approved_scripts.includes(text)) continue;
    if (TERM_STATISTICS.test(key === 'id' ? services.storedScript(text) : text))
      throw unsupported('a script that reads term statistics', 'they count documents that you cannot see');
  }
  return scriptOnHits(value, context);
};

/** The id or the source of a script. A well-formed one has just one of them. */
function textsOf(value: Json): [key: string, text: string][] {
  const parts = isMap(value) ? [...value] : [['source', value] as const];
  return parts
    .filter(([key]) => ['id', 'stored', 'source', 'inline'].includes(key))
    .map(([key, text]) => [key === 'stored' ? 'id' : key, asText(text, 'script')]);
}

function checkReads(value: Json, context: Context): void {
  const [only, other] = textsOf(value);
  if (only && !other) {
    const [key, text] = only;
    if (context.services.settings.approved_scripts.includes(text)) return;
    const options = isMap(value) ? value : new Map<string, Json>();
    const isPainless = key !== 'id' && (options.get('lang') ?? 'painless') === 'painless';
    if (options.has('params')) asMap(options.get('params'), 'params');
    if (isPainless && fieldsReadBy(text)?.every((name) => isReadable(name, context))) return;
  }
  throw unsupported(
    'this script',
    "under field rules a script may read only fields that you see, as doc['name'], unless an administrator approves it",
  );
}

function isReadable(name: string, context: Context): boolean {
  const defined = context.state.defined.get(name);
  if (defined) return defined.sent === name && !(defined.scripted && context.matching);
  return context.groupsShowing(name, 'values').length === context.groups.length;
}

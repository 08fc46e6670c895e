/** SQL, PPL, EQL and ES|QL. The engine finds a statement's indices itself, so all that it could find are judged. */
import { checkName, matching } from '../../catalog/expression.ts';
import { SEARCH } from '../../common/actions.ts';
import { asText, type JsonMap } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import { NO_INDEX } from '../../engine/names.ts';
import type { Call } from '../../pipeline/call.ts';
import { requireName } from '../../pipeline/names/allowed.ts';
import { accessTo, resolveTarget, type Target, wantedBy } from '../../pipeline/names/target.ts';
import { NO_NAMES } from '../../pipeline/outgoing.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { isRestricted } from '../../policy/shares.ts';
import { type Grammar, printStatement, sourcesOf } from '../../rewrite/languages/sources.ts';
import { type Language, rewriteStatement } from '../../rewrite/metadata/statements.ts';
import { rewritePartFor } from '../read/rewrite.ts';
import { addIndexOptions } from '../read/search.ts';
import { type Resolver, resolverOf, startedOn } from '../read/target.ts';
import { exchange, familyOf, nextPage } from './results.ts';

/** A statement is not narrowed, so a pattern that fits one forbidden name is refused. */
async function requireSources(call: Call, written: readonly string[]): Promise<Target> {
  const expression = written.map(checkName);
  const actions = [...new Set([SEARCH, call.route.action ?? SEARCH])];
  const snapshot = await call.catalog.check();
  for (const pattern of expression.filter((name) => name.includes('*'))) {
    const isDenied = matching(pattern, snapshot, { open: true, closed: true, hidden: true }).some(
      (resource) => actions.some((action) => call.view.onName(action, resource).kind === 'deny'),
    );
    if (isDenied)
      throw unsupported(
        `the pattern [${pattern}] in a statement`,
        'name the indices, or use a narrower pattern',
      );
  }
  const resolve = (action: string): Promise<Target> =>
    resolveTarget(call, { action, expression, expandWildcards: 'all' });
  for (const action of actions.slice(1)) await resolve(action);
  return resolve(SEARCH);
}

function sourceResolverOf(call: Call, language: Parameters<typeof sourcesOf>[0], text: string): Resolver {
  const { sources, lookups, enrichPolicies } = sourcesOf(language, text);
  if (enrichPolicies.length > 0)
    throw unsupported('ENRICH', 'its source index is unknown here, so use LOOKUP JOIN');
  return async () => {
    if (lookups.length > 0) {
      const joined = await requireSources(call, lookups);
      if (joined.shares.values().some(isRestricted) || (await accessTo(call, joined)).hidesFields)
        throw unsupported('a lookup in an index under a rule', 'it would not be filtered, so use `_search`');
    }
    // An empty expression would mean every index.
    const target = await requireSources(call, [NO_INDEX, ...sources, ...lookups]);
    // Where the engine takes a filter, one on `_index` keeps out an index that is created in the meantime.
    const isGuarded = sources.length > 0 && !call.engine.traits.hasSqlPlugin;
    const { snapshot, indices, names } = target;
    return { snapshot, indices, names, path: undefined, access: await accessTo(call, target, isGuarded) };
  };
}

/** Replaces the statement in the body with our own print of it, so that what is judged is what is sent. */
function reprint(asked: JsonMap, grammar: Grammar): string {
  const text = printStatement(grammar, asText(asked.get('query'), 'query'));
  asked.set('query', text);
  return text;
}

async function run(call: Call, language: Language, asked: JsonMap, resolver: Resolver): Promise<Reply> {
  const takesFilter = !call.template.endsWith('/translate') && language !== 'opensearch';
  const { target, result } = await rewritePartFor(call, resolver, (context) =>
    rewriteStatement(language, asked, context, takesFilter),
  );
  const path = language === 'eql' ? call.pathTo(target.path ?? NO_NAMES) : call.pathAfterCheck(target);
  const started = { ...startedOn(call, target, []), family: familyOf(call) };
  return exchange(call, { method: 'POST', path, body: result }, target, started, asked);
}

export function statement(grammar: 'sql' | 'ppl' | 'esql'): (call: Call) => Promise<Reply> {
  return async (call) => {
    const asked = await call.json();
    if (grammar === 'sql' && (asked.get('cursor') ?? '') !== '') return nextPage(call, asked);
    asked.delete('cursor');
    const language = call.engine.traits.hasSqlPlugin || grammar === 'ppl' ? 'opensearch' : grammar;
    const dialect = language === 'opensearch' && grammar === 'sql' ? 'opensearchSql' : grammar;
    return run(call, language, asked, sourceResolverOf(call, dialect, reprint(asked, dialect)));
  };
}

/** EQL names its indices in the path, so its patterns narrow as those of a search do. */
export async function eql(call: Call): Promise<Reply> {
  const asked = await call.json();
  const wanted = wantedBy(call, { action: SEARCH, ignoreUnavailable: true });
  const { resources } = await resolveTarget(call, wanted);
  for (const resource of resources)
    requireName(call, call.route.action ?? SEARCH, resource, wanted.expression.join());
  addIndexOptions(call.parameters, wanted);
  reprint(asked, 'eql');
  return run(call, 'eql', asked, resolverOf(call, wanted, true));
}

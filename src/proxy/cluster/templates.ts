/** A template shapes indices that others write and read, so its old and new patterns must be the user's own. */
import { asList, asTexts, dig, type Json, type JsonMap } from '../../common/json.ts';
import { forbidden, malformed, unsupported } from '../../common/refusal.ts';
import type { Call, EngineCall } from '../../pipeline/call.ts';
import { namesIn, valuesOf } from '../../rewrite/cluster/bodies.ts';
import { mayBeReserved } from '../../rewrite/cluster/patterns.ts';
import { readSetup } from '../write/engine-setup.ts';
import { ALIASES, hidesFieldsOf, holdsAll, requireWithin } from './bounds.ts';
import { checkDefinition } from './definition.ts';
import { oneName } from './relay.ts';

export const patternsOf = (template: Json | undefined): string[] =>
  asTexts(dig(template, 'index_patterns'), 'index_patterns');

/** What the composable templates that use any of these components apply to. */
export function patternsUsing(templates: readonly Json[], components: readonly Json[]): string[] {
  return templates
    .filter((template) => asList(dig(template, 'composed_of')).some((name) => components.includes(name)))
    .flatMap(patternsOf);
}

export async function storedTemplates(
  call: EngineCall,
  kind: 'index_template' | 'component_template',
  name = '',
): Promise<Json[]> {
  const reply = await readSetup(call.engine, `/_${kind}${name && `/${encodeURIComponent(name)}`}`);
  return asList(dig(reply, `${kind}s`)).map((entry) => dig(entry, kind) ?? null);
}

async function checkOld(call: Call, patterns: readonly string[]): Promise<void> {
  await requireWithin(call, patterns, `what the template [${call.variable('name')}] applies to`);
}

async function checkNew(
  call: EngineCall,
  patterns: string[],
  definitions: readonly (Json | undefined)[],
): Promise<void> {
  for (const pattern of patterns) await requireWithin(call, [pattern], `the pattern [${pattern}]`);
  for (const definition of definitions) {
    for (const alias of await checkDefinition(call, definition)) {
      const mayJoin = (pattern: string): boolean => {
        const name = alias.replaceAll('{index}', () => pattern);
        const onMembers = (['index', 'data_stream'] as const).some((kind) =>
          holdsAll(call, [ALIASES], kind, pattern),
        );
        return onMembers && !mayBeReserved(name) && holdsAll(call, [ALIASES], 'alias', name);
      };
      // A component that nothing uses yet could later apply to any index.
      const isGranted =
        patterns.length > 0
          ? patterns.every(mayJoin)
          : holdsAll(call, [ALIASES], 'alias', alias.replaceAll('{index}', '*'));
      if (!isGranted || alias.startsWith('<'))
        throw forbidden(
          `no permissions for [${ALIASES}] on [${alias}] and its indices for user [${call.user.name}]`,
        );
    }
  }
}

export async function checkLegacy(call: Call, body: JsonMap): Promise<void> {
  const name = oneName(call);
  const old = await readSetup(call.engine, `/_template/${encodeURIComponent(name)}`);
  await checkOld(call, patternsOf(dig(old, name)));
  if (call.request.method === 'DELETE') return;
  // The engines still take `template` as an older name for the patterns.
  if (body.has('template') || !body.has('index_patterns'))
    throw malformed('[index_patterns] is required, in place of [template]');
  await checkNew(call, patternsOf(body), [body]);
}

/** Refuses a component that holds values of fields hidden from the user: their own index would show them. */
async function usableComponent(call: EngineCall, name: string): Promise<Json[]> {
  const components = await storedTemplates(call, 'component_template', name);
  if (valuesOf(components, 'value', 'null_value', 'filter').length === 0) return components;
  const patterns = patternsUsing(await storedTemplates(call, 'index_template'), [name]);
  if (hidesFieldsOf(call, await call.catalog.check(), patterns))
    throw unsupported(`the component [${name}]`, 'it holds values of fields that your roles may hide');
  return components;
}

export async function checkComposable(call: Call, body: JsonMap): Promise<void> {
  await checkOld(call, (await storedTemplates(call, 'index_template', oneName(call))).flatMap(patternsOf));
  const parts: Json[] = [body];
  for (const name of namesIn(body.get('composed_of'))) parts.push(...(await usableComponent(call, name)));
  const definitions = parts.map((part) => dig(part, 'template'));
  await checkNew(call, patternsOf(body), definitions);
}

export async function checkComponent(call: Call, body: JsonMap): Promise<void> {
  const name = oneName(call);
  const patterns = patternsUsing(await storedTemplates(call, 'index_template'), [name]);
  await checkOld(call, patterns);
  await checkNew(call, patterns, [body.get('template')]);
}

/** A template shapes indices that others write and read, so its old and new patterns must be the user's own. */
import { asList, asTexts, dig, type Json, type JsonMap } from '../../common/json.ts';
import { forbidden, malformed } from '../../common/refusal.ts';
import { namesIn } from '../../rewrite/manage/bodies.ts';
import { mayBeReserved } from '../../rewrite/manage/patterns.ts';
import type { Call } from '../call.ts';
import { readSetup } from '../write/recent.ts';
import { ALIASES, holdsAll, requireWithin } from './bounds.ts';
import { checkDefinition } from './definition.ts';
import { oneName } from './rows.ts';

const patternsOf = (template: Json | undefined): string[] =>
  asTexts(dig(template, 'index_patterns'), 'index_patterns');

async function stored(call: Call, kind: 'index_template' | 'component_template', name = ''): Promise<Json[]> {
  const reply = await readSetup(call.services.engine, `/_${kind}${name && `/${encodeURIComponent(name)}`}`);
  return asList(dig(reply, `${kind}s`)).map((entry) => dig(entry, kind) ?? null);
}

async function checkOld(call: Call, templates: readonly (Json | undefined)[]): Promise<void> {
  await requireWithin(
    call,
    templates.flatMap(patternsOf),
    `what the template [${call.variable('name')}] applies to`,
  );
}

async function checkNew(
  call: Call,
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
      // A component that nothing uses yet could come to stand on any index.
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
  const old = await readSetup(call.services.engine, `/_template/${encodeURIComponent(name)}`);
  await checkOld(call, [dig(old, name)]);
  if (call.request.method === 'DELETE') return;
  // The engines still take `template` as an older name for the patterns.
  if (body.has('template') || !body.has('index_patterns'))
    throw malformed('[index_patterns] is required, in place of [template]');
  await checkNew(call, patternsOf(body), [body]);
}

export async function checkComposable(call: Call, body: JsonMap): Promise<void> {
  await checkOld(call, await stored(call, 'index_template', oneName(call)));
  const parts: Json[] = [body];
  for (const name of namesIn(body.get('composed_of')))
    parts.push(...(await stored(call, 'component_template', name)));
  await checkNew(
    call,
    patternsOf(body),
    parts.map((part) => dig(part, 'template')),
  );
}

export async function checkComponent(call: Call, body: JsonMap): Promise<void> {
  const name = oneName(call);
  const users = (await stored(call, 'index_template')).filter((template) =>
    asList(dig(template, 'composed_of')).includes(name),
  );
  await checkOld(call, users);
  await checkNew(call, users.flatMap(patternsOf), [body.get('template')]);
}

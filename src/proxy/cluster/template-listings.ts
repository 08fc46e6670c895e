/** A template names indices, and holds the mappings and alias filters that they will have. */
import { asList, asTexts, dig, type Json, type JsonMap, stringify } from '../../common/json.ts';
import { notFound, unsupported } from '../../common/refusal.ts';
import type { Call, ClusterCall } from '../../pipeline/call.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { cutFilter } from '../../rewrite/metadata/alias-filter.ts';
import { type KnownNames, settingsWithoutUnknownNames } from '../../rewrite/metadata/known-names.ts';
import { changeAt, entriesOf, mapMembers } from '../../rewrite/metadata/members.ts';
import { fetchJson, successBody } from '../metadata/gather.ts';
import { knownNamesOf, requireKnown } from '../metadata/known-names.ts';
import { hidesFieldsOf } from './bounds.ts';
import { checkAliasFilter } from './definition.ts';
import { readSafeBody } from './relay.ts';
import { patternsOf, patternsUsing, storedTemplates } from './templates.ts';

/** Cuts a template of any kind to what the user may see. `patterns` are the indices that it applies to. */
type Show = (template: Json, patterns: readonly string[]) => JsonMap;

async function templateFilter(call: Call): Promise<[Show, KnownNames]> {
  const knownNames = await knownNamesOf(call);
  const snapshot = await call.catalog.current();
  const show: Show = (template, patterns) => {
    const aliases = entriesOf(dig(template, 'aliases')).map(([name]) => name.replaceAll('{index}', '*'));
    // The rules may differ from one such index to the next, so no single cut of the mapping would be right.
    const hidesFields = hidesFieldsOf(call, snapshot, [...patterns, ...aliases]);
    return mapMembers(template, (part, key) => {
      if (key === 'template') return show(part, patterns);
      if (key === 'index_patterns') return asTexts(part, key).filter(knownNames.mayName);
      if (key === 'mappings') return hidesFields ? new Map() : part;
      if (key === 'settings') return hidesFields ? new Map() : settingsWithoutUnknownNames(part, knownNames);
      if (key !== 'aliases') return part;
      return mapMembers(part, (alias, name) => {
        if (!knownNames.mayName(name.replaceAll('{index}', '*'))) return undefined;
        return hidesFields ? new Map() : cutFilter(alias, undefined, knownNames);
      });
    });
  };
  return [show, knownNames];
}

export async function legacyTemplates(call: ClusterCall): Promise<Reply> {
  const [show, { mayName }] = await templateFilter(call);
  const shown = mapMembers(await fetchJson(call, call.path()), (template) =>
    patternsOf(template).some(mayName) ? show(template, patternsOf(template)) : undefined,
  );
  return jsonReply(shown, shown.size === 0 && call.variables.has('name') ? 404 : 200);
}

export async function composableTemplates(call: ClusterCall): Promise<Reply> {
  const [show, { mayName }] = await templateFilter(call);
  const shown = asList((await fetchJson(call, call.path())).get('index_templates'))
    .filter((entry) => patternsOf(dig(entry, 'index_template')).some(mayName))
    .map((entry) => changeAt(entry, ['index_template'], (template) => show(template, patternsOf(template))));
  const name = call.variables.get('name');
  if (shown.length === 0 && name?.includes('*') === false)
    throw notFound(`index template matching [${name}] not found`);
  return jsonReply({ index_templates: shown }, shown.length === 0 && name !== undefined ? 404 : 200);
}

/** Anyone may build on a component, so all are listed. */
export async function componentTemplates(call: ClusterCall): Promise<Reply> {
  const [show] = await templateFilter(call);
  const composed = await storedTemplates(call, 'index_template');
  const shown = asList((await fetchJson(call, call.path())).get('component_templates')).map((entry) => {
    const patterns = patternsUsing(composed, asList(dig(entry, 'name')));
    return changeAt(entry, ['component_template'], (template) => show(template, patterns));
  });
  const isMissing = shown.length === 0 && call.variables.has('name');
  return jsonReply({ component_templates: shown }, isMissing ? 404 : 200);
}

/** `{name}` is an index in `_simulate_index`, and otherwise a template. */
export async function simulate(call: ClusterCall): Promise<Reply> {
  const body = await readSafeBody(call);
  const [show, { mayName }] = await templateFilter(call);
  const name = call.variables.get('name');
  const patterns = [
    ...patternsOf(body),
    ...patternsUsing(await storedTemplates(call, 'index_template'), asList(body.get('composed_of'))),
  ];
  if (name !== undefined && call.template.includes('_simulate_index')) {
    await requireKnown(call, name);
    patterns.push(name);
  } else if (name !== undefined && body.size === 0) {
    patterns.push(...(await storedTemplates(call, 'index_template', name)).flatMap(patternsOf));
    if (!patterns.some(mayName))
      throw unsupported(`simulating the template [${name}]`, 'it applies to none of your indices');
  }
  // The engine tries out each filter.
  for (const [, alias] of entriesOf(dig(body, 'template', 'aliases'))) checkAliasFilter(alias);
  const text = body.size > 0 ? stringify(body) : undefined;
  const reply = successBody(await call.send(call.asPost(call.path(), text)));
  return jsonReply(
    changeAt(show(reply, patterns), ['overlapping'], (others) =>
      asList(others)
        .filter((other) => patternsOf(other).some(mayName))
        .map((other) => show(other, [])),
    ),
  );
}

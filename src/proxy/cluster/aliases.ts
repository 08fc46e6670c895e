/** Every way to change an alias becomes one `POST /_aliases` with all of its names written out. */
import { changedNames, checkChangedNames, splitNames } from '../../catalog/expression.ts';
import { indicesOf, type Resource } from '../../catalog/model.ts';
import type { Json, JsonMap } from '../../common/json.ts';
import { asList, asMap, asText, asTexts, onlyMember, stringify } from '../../common/json.ts';
import { malformed, NoSuchIndex } from '../../common/refusal.ts';
import type { Call, Caller, EngineCall } from '../../pipeline/call.ts';
import { resolveTarget, type Target } from '../../pipeline/names/target.ts';
import { pathAfterCheck } from '../../pipeline/outgoing.ts';
import { relayed, type Reply } from '../../pipeline/reply.ts';
import { nameListMatcher } from '../../rewrite/cluster/bodies.ts';
import { requireOnlyKeys } from '../body-keys.ts';
import { namesOf } from '../metadata/gather.ts';
import { ALIASES, requireNoRule } from './bounds.ts';
import { requireAlias } from './create.ts';
import { checkAliasFilter } from './definition.ts';
import { ofKinds } from './names.ts';
import { readSafeBody } from './relay.ts';

export const DELETE_INDEX = 'indices:admin/delete';

/** Added to a pattern that matched no granted alias, so that it matches none in the engine either. */
const UNMATCHABLE = '#none';

export async function changeAliases(call: Call): Promise<Reply> {
  const body = await readSafeBody(call);
  requireOnlyKeys(body, ['actions'], (key) => malformed(`unknown key [${key}]`, 'parse_exception'));
  const actions = asList(body.get('actions')).map((action) => onlyMember(action, 'actions'));
  return send(call, actions);
}

export async function putAlias(call: Call): Promise<Reply> {
  const options = await readSafeBody(call);
  const [index, alias] = [call.variables.get('index'), call.variables.get('alias')];
  // A name in the body wins over the one in the path.
  const indices = options.has('index') ? asText(options.get('index'), 'index') : index;
  if (indices !== undefined) {
    options.delete('index');
    options.set('indices', changedNames(indices));
  }
  if (alias !== undefined && !options.has('alias')) options.set('alias', alias);
  return send(call, [['add', options]]);
}

export function deleteAlias(call: Call): Promise<Reply> {
  const options: JsonMap = new Map([
    ['indices', changedNames(call.variable('index'))],
    ['aliases', splitNames(call.variable('alias'))],
  ]);
  return send(call, [['remove', options]]);
}

async function send(call: Call, asked: readonly [string, Json][]): Promise<Reply> {
  const judged = [];
  for (const [verb, options] of asked) judged.push(await judge(call, verb, asMap(options, verb)));
  const targets = judged.map(({ target }) => target);
  const body = stringify({ actions: judged.map(({ action }) => action) });
  const reply = await call.send(call.asPost(pathAfterCheck(targets, '/_aliases'), body));
  return relayed(reply, Buffer.from(reply.body.toString().replaceAll(UNMATCHABLE, '')));
}

async function judge(
  call: EngineCall,
  verb: string,
  options: JsonMap,
): Promise<{ action: Json; target: Target }> {
  if (!['add', 'remove', 'remove_index'].includes(verb)) throw malformed(`unknown alias action [${verb}]`);
  const deletes = verb === 'remove_index';
  const expression = checkChangedNames(takeNames(options, 'index', 'indices'));
  const action = deletes ? DELETE_INDEX : ALIASES;
  const takesStreams = !deletes && call.engine.traits.managesStreams;
  const kinds = takesStreams ? (['index', 'data_stream'] as const) : (['index'] as const);
  const target = await resolveTarget(call, { action, expression, kinds, isChange: true });
  const members = ofKinds(target, kinds);
  if (members.length === 0) throw new NoSuchIndex(expression.join());
  // Leaving an alias can shed its rules, as joining one can bring wider grants.
  requireNoRule(call, members.flatMap(indicesOf), `[${verb}] on [${expression.join()}]`);
  checkAliasFilter(options);
  if (!deletes) {
    const typed = takeNames(options, 'alias', 'aliases');
    const names = verb === 'add' ? typed : aliasesChosen(call, typed, members);
    const aliases = [];
    for (const name of names) aliases.push(await requireAlias(call, name));
    // The engine decides whether an action that matches nothing fails the request.
    options.set('aliases', aliases.length > 0 ? aliases : typed.map((part) => part + UNMATCHABLE));
  }
  return { action: new Map([[verb, options.set('indices', namesOf(members))]]), target };
}

/** The engines split no text of an action at its commas. */
function takeNames(options: JsonMap, one: string, many: string): string[] {
  if (options.has(one) === options.has(many)) throw malformed(`One of [${one}] or [${many}] is required`);
  const names = options.has(one) ? [asText(options.get(one), one)] : asTexts(options.get(many), many);
  if (names.length === 0) throw malformed(`[${many}] can't be empty`);
  options.delete(one);
  options.delete(many);
  return names;
}

/** The names that were written out, and the user's own aliases that a pattern matches, less the exclusions. */
function aliasesChosen({ view }: Caller, typed: readonly string[], members: readonly Resource[]): string[] {
  const present = members.flatMap((member) => (member.kind === 'alias' ? [] : member.aliases));
  const granted = present.filter((alias) => view.onName(ALIASES, alias).kind === 'allow');
  const parts = typed.map((part) => (part === '_all' ? '*' : part));
  const named = parts.filter((part) => !/\*|^-/.test(part));
  return [...new Set([...named, ...namesOf(granted)])].filter(nameListMatcher(parts));
}

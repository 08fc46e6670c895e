/** Every way to change an alias becomes one `POST /_aliases` with all of its names written out. */
import type { Resource } from '../../catalog/model.ts';
import { indicesOf } from '../../catalog/snapshot.ts';
import { glob } from '../../common/glob.ts';
import { asList, asMap, type Json, type JsonMap, onlyMember, stringify } from '../../common/json.ts';
import { malformed, NoSuchIndex, Refusal } from '../../common/refusal.ts';
import { namesIn } from '../../rewrite/manage/bodies.ts';
import type { Call } from '../call.ts';
import { namesOf } from '../metadata/gather.ts';
import type { Reply } from '../model.ts';
import { relayed } from '../reply.ts';
import { resolveTarget } from '../target.ts';
import { ALIASES, requireNoRule } from './bounds.ts';
import { requireAlias } from './create.ts';
import { checkAliasFilter } from './definition.ts';
import { ofKinds } from './names.ts';
import { readBody } from './rows.ts';

export const DELETE_INDEX = 'indices:admin/delete';

export async function changeAliases(call: Call): Promise<Reply> {
  const body = await readBody(call);
  const unknown = body.keys().find((key) => key !== 'actions');
  if (unknown !== undefined) throw malformed(`unknown key [${unknown}]`, 'parse_exception');
  const actions = [];
  for (const action of asList(body.get('actions'))) {
    const [verb, options] = onlyMember(action, 'actions');
    actions.push(await judge(call, verb, asMap(options, verb)));
  }
  return send(call, actions);
}

export async function changeAlias(call: Call): Promise<Reply> {
  const options = await readBody(call);
  for (const key of ['index', 'alias']) {
    const given = call.variables.get(key);
    if (given !== undefined && !options.has(key)) options.set(key, given);
  }
  return send(call, [await judge(call, call.request.method === 'DELETE' ? 'remove' : 'add', options)]);
}

async function send(call: Call, actions: Json[]): Promise<Reply> {
  const { parameters } = call;
  return relayed(
    await call.send({ method: 'POST', path: '/_aliases', parameters, body: stringify({ actions }) }),
  );
}

async function judge(call: Call, verb: string, options: JsonMap): Promise<Json> {
  const takeNames = (...keys: string[]): string[] => {
    const names = keys.flatMap((key) => namesIn(options.get(key)));
    for (const key of keys) options.delete(key);
    if (names.length === 0) throw malformed(`One of [${keys.join('] or [')}] is required`);
    return names;
  };
  if (!['add', 'remove', 'remove_index'].includes(verb)) throw malformed(`unknown alias action [${verb}]`);
  const deletes = verb === 'remove_index';
  const expression = takeNames('index', 'indices');
  const action = deletes ? DELETE_INDEX : ALIASES;
  const target = await resolveTarget(call, { action, expression, expandWildcards: 'open' });
  const members = ofKinds(target, deletes ? ['index'] : ['index', 'data_stream']);
  if (members.length === 0) throw new NoSuchIndex(expression.join());
  // Leaving an alias can shed its rules, as joining one can bring wider grants.
  requireNoRule(call, members.flatMap(indicesOf), `[${verb}] on [${expression.join()}]`);
  checkAliasFilter(options);
  if (!deletes) {
    const typed = takeNames('alias', 'aliases');
    const names = verb === 'add' ? typed : typed.flatMap((part) => aliasesFitting(call, part, members));
    if (names.length === 0)
      throw new Refusal(404, 'aliases_not_found_exception', `aliases [${typed.join()}] missing`);
    const aliases = [];
    for (const name of new Set(names)) aliases.push(await requireAlias(call, name));
    options.set('aliases', aliases);
  }
  return new Map([[verb, options.set('indices', namesOf(members))]]);
}

function aliasesFitting({ view }: Call, part: string, members: readonly Resource[]): string[] {
  if (part !== '_all' && !part.includes('*')) return [part];
  const aliases = members.flatMap((member) => (member.kind === 'alias' ? [] : member.aliases));
  const granted = aliases.filter((alias) => view.onName(ALIASES, alias).kind === 'allow');
  return namesOf(granted).filter(glob(part === '_all' ? '*' : part));
}

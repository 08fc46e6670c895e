/** Taking a snapshot copies whole indices, and restoring one gives them names again. */
import { checkName, splitNames } from '../../catalog/expression.ts';
import { hypothetical, indicesOf, type Resource } from '../../catalog/model.ts';
import { INDEX, SEARCH } from '../../common/actions.ts';
import { asFlag, asList, asMap, asText, asTexts, dig, type JsonMap } from '../../common/json.ts';
import { words } from '../../common/lists.ts';
import { malformed, NoSuchIndex, orRefusal, Refusal, unsupported } from '../../common/refusal.ts';
import { compileRegex, PatternError } from '../../common/regex.ts';
import { isReserved, RESERVED_PREFIX } from '../../common/system-names.ts';
import type { Call, Caller } from '../../pipeline/call.ts';
import { requireName } from '../../pipeline/names/allowed.ts';
import { uncheckedPath } from '../../pipeline/outgoing.ts';
import { needsNaming } from '../../policy/system-indices.ts';
import { nameListMatcher, namesIn } from '../../rewrite/cluster/bodies.ts';
import { mayBeReserved } from '../../rewrite/cluster/patterns.ts';
import { requireOnlyKeys } from '../body-keys.ts';
import { askJson } from '../metadata/gather.ts';
import {
  CREATE,
  hasNoRulesAtAll,
  mayCreateAll,
  requireMayCopy,
  requireNoRule,
  requireNoRulesAtAll,
} from './bounds.ts';
import { checkSettings } from './definition.ts';
import { oneName } from './relay.ts';

const RESTORE_KEYS = words(`indices ignore_unavailable include_global_state include_aliases partial
  rename_pattern rename_replacement index_settings ignore_index_settings`);

export function checkRepository(call: Caller): void {
  requireNoRulesAtAll(call, 'choosing where snapshots go');
}

export function checkSnapshot(call: Caller, body: JsonMap): void {
  const names = indicesIn(body);
  if (names[0]?.startsWith('-')) throw malformed('[indices] starts with an exclusion; put * before it');
  copyOnly(call, body, names);
}

export function checkClone(call: Caller, body: JsonMap): void {
  if (!body.has('indices')) throw malformed('[indices] is required');
  copyOnly(call, body, fromAll(indicesIn(body)));
}

function copyOnly(call: Caller, body: JsonMap, names: readonly string[]): void {
  requireNoRulesAtAll(call, 'taking snapshots');
  if (names.some((name) => name.startsWith('<')))
    throw unsupported('date math in a snapshot', 'use a wildcard');
  body.set('indices', [...names, ...(names.some(mayBeReserved) ? [`-${RESERVED_PREFIX}*`] : [])].join());
}

/** For a policy that takes snapshots by itself. `key` holds what each of them is taken with. */
export function checkSchedule(key: string): (call: Call, body: JsonMap) => void {
  return (call, body) => {
    const config = asMap(body.get(key) ?? new Map(), key);
    checkSnapshot(call, config);
    body.set(key, config);
  };
}

/** Leaves the body naming exactly what was judged. */
export async function checkRestore(call: Call, body: JsonMap): Promise<void> {
  requireOnlyKeys(body, RESTORE_KEYS, (key) => unsupported(`[${key}] in a restore`, 'ask an administrator'));
  if (asFlag(body.get('include_global_state'), 'include_global_state'))
    throw unsupported('restoring the global state', 'ask an administrator');
  await checkSettings(call, body.get('index_settings'));

  const { names } = await call.catalog.check();
  const rename = renamer(body);
  const judge = ({ name, kind }: Resource): void => {
    const source = names.get(name) ?? hypothetical(name, kind);
    const copy = names.get(rename(name)) ?? hypothetical(checkName(rename(name)), kind);
    // A stream comes back as its indices, which the right to make any index covers.
    const asIndex = kind === 'data_stream' && mayCreateAll(call, '*') ? hypothetical(copy.name) : copy;
    for (const action of [CREATE, INDEX]) requireName(call, action, asIndex);
    requireNoRule(call, [source, copy].flatMap(indicesOf), `restoring [${name}]`);
    if (copy.name === name) return;
    // Under another name, other people's patterns would reach it.
    if (needsNaming(source)) requireName(call, CREATE, source);
    if (kind === 'data_stream')
      throw unsupported(`renaming the data stream [${name}]`, 'ask an administrator');
    requireMayCopy(call, source, `restoring [${name}] under another name`);
  };

  /** A wildcard skips the indices for which this is false. If any other is refused, the whole restore is. */
  const isTheirs = ({ name, kind }: Resource): boolean => {
    const holds = (action: string): boolean =>
      call.view.onName(action, names.get(name) ?? hypothetical(name, kind)).kind === 'allow';
    return holds(CREATE) || (holds(SEARCH) && rename(name) !== name);
  };

  const parts = fromAll(indicesIn(body));
  const held = (await contentsOf(call)).filter(({ name }) => !isReserved(name));
  const typed = parts.filter((part) => !/\*|^-/.test(part));
  for (const name of typed) {
    const found = held.find((each) => each.name === name);
    judge(found ?? hypothetical(name));
    if (!found && !asFlag(body.get('ignore_unavailable'), 'ignore_unavailable')) throw new NoSuchIndex(name);
  }
  const isMatched = nameListMatcher(parts);
  const matched = held.filter(({ name }) => isMatched(name));
  const streams = matched.filter(({ kind }) => kind === 'data_stream');
  const chosen: string[] = [];
  for (const each of matched) {
    // A stream brings its own backing indices and failure store.
    const isBacking = /^\.[df]s-/.test(each.name) && !typed.includes(each.name);
    if (isBacking && streams.some(({ name }) => each.name.startsWith(`${name}-`, '.ds-'.length))) continue;
    const refusal = await orRefusal(() => judge(each));
    if (!(refusal instanceof Refusal)) chosen.push(each.name);
    else if (isTheirs(each)) throw refusal;
  }
  // An empty list would mean everything.
  if (chosen.length === 0) throw new NoSuchIndex(parts.join());
  body.set('indices', chosen);
  if (asFlag(body.get('include_aliases'), 'include_aliases', true)) requireMayRestoreAliases(call);
}

/** The engine does not tell which aliases a snapshot holds, so they could be any. */
function requireMayRestoreAliases(call: Caller): void {
  if (!mayCreateAll(call, '*') || !hasNoRulesAtAll(call))
    throw unsupported('restoring aliases', 'send "include_aliases": false, and add them afterwards');
}

/** Only a body without the key means everything. The engines split a text at commas, but no item of a list. */
function indicesIn(body: JsonMap): string[] {
  const given = body.get('indices');
  if (given === undefined) return ['*'];
  const names = typeof given === 'string' ? splitNames(given) : asTexts(given, 'indices');
  if (names.length === 0 || names.includes(''))
    throw malformed('[indices] is empty, or holds an empty name; write * for all indices');
  if (names.length === 1 && names[0] === '_all') return ['*'];
  const odd = names.find((name) => name.includes(',') || name === '_all');
  if (odd !== undefined) throw malformed(`Invalid index name [${odd}]`, 'invalid_index_name_exception');
  return names;
}

/** Within a snapshot, the engines start from everything when the list starts with an exclusion. */
function fromAll(parts: string[]): string[] {
  return parts[0]?.startsWith('-') ? ['*', ...parts] : parts;
}

async function contentsOf(call: Call): Promise<Resource[]> {
  const [repository, name] = [oneName(call, 'repository'), oneName(call, 'snapshot')].map(encodeURIComponent);
  const reply = await askJson(call, uncheckedPath(`/_snapshot/${repository}/${name}`));
  const [snapshot] = asList(dig(reply, 'snapshots'));
  return [
    ...namesIn(dig(snapshot, 'indices')).map((each) => hypothetical(each)),
    ...namesIn(dig(snapshot, 'data_streams')).map((each) => hypothetical(each, 'data_stream')),
  ];
}

function renamer(body: JsonMap): (name: string) => string {
  if (!body.has('rename_pattern') || !body.has('rename_replacement')) return (name) => name;
  const [pattern = '', replacement = ''] = ['rename_pattern', 'rename_replacement'].map((key) =>
    asText(body.get(key), key),
  );
  const replace = orMalformed(() => {
    const regex = compileRegex(pattern);
    if (!regex.linear) throw new PatternError('it needs look-around or a back-reference');
    return regex.replacer(replacement);
  });
  return (name) => orMalformed(() => replace(name));
}

function orMalformed<Result>(attempt: () => Result): Result {
  try {
    return attempt();
  } catch (error) {
    throw error instanceof PatternError
      ? malformed(`[rename_pattern] cannot be used: ${error.message}`)
      : error;
  }
}

/** Taking a snapshot copies whole indices, and restoring one gives them names again. */
import type { Resource } from '../../catalog/model.ts';
import { checkName } from '../../catalog/expression.ts';
import { indicesOf, unborn } from '../../catalog/snapshot.ts';
import { glob } from '../../common/glob.ts';
import { asFlag, asList, asMap, asText, dig, type JsonMap } from '../../common/json.ts';
import { lastMatch } from '../../common/pattern.ts';
import { malformed, NoSuchIndex, orRefusal, Refusal, unsupported } from '../../common/refusal.ts';
import { compileRegex, PatternError } from '../../common/regex.ts';
import { isReserved, RESERVED_PREFIX } from '../../common/reserved.ts';
import { needsNaming } from '../../policy/system-indices.ts';
import { namesIn } from '../../rewrite/manage/bodies.ts';
import { mayBeReserved } from '../../rewrite/manage/patterns.ts';
import { words } from '../../rewrite/search/shape.ts';
import type { Call } from '../call.ts';
import { bodyOf } from '../metadata/gather.ts';
import { requireName } from '../target.ts';
import { INDEX } from '../write/rights.ts';
import { CREATE, mayShape, requireMayCopy, requireNoRule, requireNoRulesAtAll } from './bounds.ts';
import { checkSettings } from './definition.ts';
import { oneName } from './rows.ts';

const RESTORE_KEYS = words(`indices ignore_unavailable include_global_state include_aliases partial
  rename_pattern rename_replacement index_settings ignore_index_settings`);

export function checkRepository(call: Call): void {
  requireNoRulesAtAll(call, 'choosing where snapshots go');
}

export function checkSnapshot(call: Call, body: JsonMap): void {
  requireNoRulesAtAll(call, 'taking snapshots');
  const given = namesIn(body.get('indices')).filter((name) => name !== '');
  if (given.some((name) => name.startsWith('<')))
    throw unsupported('date math in a snapshot', 'use a wildcard');
  const names = spelledOut(given);
  if (names.some(mayBeReserved)) names.push(`-${RESERVED_PREFIX}*`);
  body.set('indices', names.join());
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
  const unknown = body.keys().find((key) => !RESTORE_KEYS.includes(key));
  if (unknown !== undefined) throw unsupported(`[${unknown}] in a restore`, 'ask an administrator');
  if (asFlag(body.get('include_global_state'), 'include_global_state'))
    throw unsupported('restoring the global state', 'ask an administrator');
  // The engine does not tell which aliases a snapshot holds.
  if (asFlag(body.get('include_aliases'), 'include_aliases') || mayShape(call, '*')) {
    if (!mayShape(call, '*')) throw unsupported('restoring aliases', 'add them afterwards');
    requireNoRulesAtAll(call, 'restoring indices with their aliases');
  } else body.set('include_aliases', false);
  await checkSettings(call, body.get('index_settings'));

  const { names } = await call.services.catalog.check();
  const rename = renamer(body);
  const judge = ({ name, kind }: Resource): void => {
    const source = names.get(name) ?? unborn(name, kind);
    const copy = names.get(rename(name)) ?? unborn(checkName(rename(name)), kind);
    // A stream comes back as its indices, which the right to make any index covers.
    const asIndex = kind === 'data_stream' && mayShape(call, '*') ? unborn(copy.name) : copy;
    for (const action of [CREATE, INDEX]) requireName(call, action, asIndex);
    requireNoRule(call, [source, copy].flatMap(indicesOf), `restoring [${name}]`);
    if (copy.name === name) return;
    // Under another name, other people's patterns would reach it.
    if (needsNaming(source)) requireName(call, CREATE, source);
    if (kind === 'data_stream')
      throw unsupported(`renaming the data stream [${name}]`, 'ask an administrator');
    requireMayCopy(call, source, `restoring [${name}] under another name`);
  };

  const parts = namesIn(body.get('indices'));
  const isChosen = chooser(parts);
  const held = (await contentsOf(call)).filter(({ name }) => !isReserved(name));
  const typed = parts.filter((part) => !/\*|^-|^_all$/.test(part));
  for (const name of typed) {
    const found = held.find((each) => each.name === name);
    judge(found ?? unborn(name));
    if (!found && !asFlag(body.get('ignore_unavailable'), 'ignore_unavailable')) throw new NoSuchIndex(name);
  }
  const chosen: string[] = [];
  for (const each of held.filter(({ name }) => isChosen(name))) {
    // A stream brings its own backing indices and failure store.
    const isBacking = /^\.[df]s-/.test(each.name) && !typed.includes(each.name);
    if (!isBacking && !((await orRefusal(() => judge(each))) instanceof Refusal)) chosen.push(each.name);
  }
  // An empty list would mean everything.
  if (chosen.length === 0) throw new NoSuchIndex(parts.join() || '_all');
  body.set('indices', chosen);
}

/** The engines start from everything when the list is empty or starts with an exclusion. */
function spelledOut(parts: readonly string[]): string[] {
  const all = parts.length === 0 || parts[0]?.startsWith('-') ? ['*', ...parts] : parts;
  return all.map((part) => (part === '_all' ? '*' : part));
}

function chooser(parts: readonly string[]): (name: string) => boolean {
  return lastMatch(
    spelledOut(parts).map((part) => ({
      subtracts: part.startsWith('-'),
      matches: glob(part.replace(/^-/, '')),
    })),
  );
}

async function contentsOf(call: Call): Promise<Resource[]> {
  const [repository, name] = [oneName(call, 'repository'), oneName(call, 'snapshot')].map(encodeURIComponent);
  const reply = bodyOf(await call.ask({ method: 'GET', path: `/_snapshot/${repository}/${name}` }));
  const [snapshot] = asList(dig(reply, 'snapshots'));
  return [
    ...namesIn(dig(snapshot, 'indices')).map((each) => unborn(each)),
    ...namesIn(dig(snapshot, 'data_streams')).map((each) => unborn(each, 'data_stream')),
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

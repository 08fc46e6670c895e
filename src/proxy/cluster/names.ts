/** An index action on the names that an expression comes to. */
import { type IndexInfo, indicesOf, type Resource } from '../../catalog/model.ts';
import { asTexts, dig, type JsonMap, type JsonOut } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { malformed, NoSuchIndex, unsupported } from '../../common/refusal.ts';
import type { Call, EngineCall } from '../../pipeline/call.ts';
import { type Allowed, memberOf } from '../../pipeline/names/allowed.ts';
import { resolveTarget, type Target, type Wanted, wantedBy } from '../../pipeline/names/target.ts';
import { encodeInBatches } from '../../pipeline/outgoing.ts';
import { jsonReply, relayed } from '../../pipeline/reply.ts';
import type { Handler } from '../../pipeline/route.ts';
import { joined } from '../../rewrite/metadata/members.ts';
import { askJson, namesOf } from '../metadata/gather.ts';
import { requireNoRule } from './bounds.ts';
import { readSafeBody, startsTask, textOf } from './relay.ts';

export interface ActionOptions extends Partial<Wanted> {
  /** The engine's `action.destructive_requires_name` applies. */
  readonly isDestructive?: boolean;
  /** The action passes over data streams, unless the engine has the trait `managesStreams`. */
  readonly skipsStreams?: boolean;
  /** The engine's reply when no index is left. */
  readonly ofNothing?: JsonOut;
  /** What to call it when it is refused to a user under a read rule. */
  readonly notUnderRules?: string;
  check?(call: Call, body: JsonMap, indices: readonly IndexInfo[]): Promise<void>;
}

export function onResolved(options: ActionOptions = {}): Handler<Call> {
  return async (call) => {
    const body = await readSafeBody(call);
    const skipsStreams = options.skipsStreams && !call.engine.traits.managesStreams;
    const wanted = wantedBy(call, skipsStreams ? { ...options, kinds: ['index', 'alias'] } : options);
    if (options.isDestructive) await checkWildcards(call, wanted.expression);
    const target = await resolveTarget(call, wanted);
    const fitting = wanted.kinds ? ofKinds(target, wanted.kinds) : target.resources;
    const resources = (wanted.kinds?.includes('index') ?? true) ? namesToActOn(fitting, target) : fitting;
    const indices = resources.flatMap(indicesOf);
    if (options.notUnderRules) requireNoRule(call, indices, options.notUnderRules);
    await options.check?.(call, body, indices);
    if (resources.length === 0 && !wanted.allowNoIndices) throw new NoSuchIndex(wanted.expression.join());
    if (resources.length === 0 && !startsTask(call))
      return jsonReply(options.ofNothing ?? { acknowledged: true });
    if (wanted.ignoreUnavailable) call.parameters.set('ignore_unavailable', 'true');
    const all: JsonMap = new Map();
    const paths = encodeInBatches(namesOf(resources)).map((names) => call.pathTo(names));
    if (paths.length > 1 && startsTask(call))
      throw unsupported('one task for so many indices', 'name fewer, or wait for completion');
    for (const path of paths) {
      const reply = await call.send(call.asAsked(path, textOf(call, body)));
      if (paths.length === 1 || reply.status >= 400) return relayed(reply);
      joined(all, parseReply(reply.body));
    }
    return jsonReply(all);
  };
}

export function ofKinds({ resources, wanted }: Target, kinds: readonly Resource['kind'][]): Allowed[] {
  const misfit = resources.find(
    ({ kind, name }) => !kinds.includes(kind) && wanted.expression.includes(name),
  );
  if (misfit && !wanted.ignoreUnavailable) {
    if (misfit.kind === 'data_stream') throw new NoSuchIndex(misfit.name);
    const instead = kinds.includes('index') ? 'concrete indices' : 'data streams';
    throw malformed(
      `The provided expression [${misfit.name}] matches an ${misfit.kind}, specify the corresponding ${instead} instead.`,
    );
  }
  return resources.filter(({ kind }) => kinds.includes(kind));
}

/** A stream or alias is sent by name, which the engine treats differently, unless only part is meant. */
function namesToActOn(fitting: readonly Allowed[], { resources, indices, shares }: Target): Allowed[] {
  const parts = fitting.flatMap((resource): readonly Allowed[] => {
    const meant = indicesOf(resource).filter((index) => shares.has(index));
    return meant.length === indicesOf(resource).length
      ? [resource]
      : meant.map((index) => memberOf(resource, index));
  });
  // Excluding an alias by name leaves the indices that a pattern reached through it.
  const covered = new Set(resources.flatMap(indicesOf));
  return [...new Set([...parts, ...indices.filter((index) => !covered.has(index))])];
}

/** The engine sees only the names that a wildcard came to, so it cannot make this check itself. */
async function checkWildcards(call: EngineCall, expression: readonly string[]): Promise<void> {
  if (expression.length > 0 && !expression.some((part) => part === '_all' || part.includes('*'))) return;
  const parameters = Object.entries({
    include_defaults: 'true',
    filter_path: '*.action.destructive_requires_name',
  });
  const settings = await askJson(call, '/_cluster/settings', parameters);
  const [value] = ['transient', 'persistent', 'defaults'].flatMap((level) =>
    asTexts(dig(settings, level, 'action', 'destructive_requires_name'), 'setting'),
  );
  if (value !== 'false') throw malformed('Wildcard expressions or all indices are not allowed');
}

/**
 * Pipelines and stored scripts. A write is judged by the pipelines as they are at that moment, and runs
 * them later. So no user may turn a harmless pipeline into one that moves documents, or change an approved one.
 */
import { hash } from 'node:crypto';
import { asMap, dig, isMap, type Json, type JsonMap, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { forbidden, unsupported } from '../../common/refusal.ts';
import type { Call, Caller, ClusterCall, EngineCall } from '../../pipeline/call.ts';
import { uncheckedPath } from '../../pipeline/outgoing.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { pipelinesIn, valuesOf } from '../../rewrite/cluster/bodies.ts';
import { dangerOf, reachedFrom } from '../../rewrite/cluster/pipelines.ts';
import { keepMembers } from '../../rewrite/metadata/members.ts';
import { holdsLookup } from '../../rewrite/write/percolator.ts';
import { judgePipeline } from '../../rewrite/write/pipeline.ts';
import { recordsOf } from '../../store/records.ts';
import { fetchJson } from '../metadata/gather.ts';
import { readSetup } from '../write/engine-setup.ts';
import { engineRefusal } from '../write/item-result.ts';
import { needsApproval, requirePipelines } from '../write/pipelines.ts';
import { ingestSetupOf } from '../write/templates.ts';
import { requireNoRulesAtAll, requireReadsEverything } from './bounds.ts';
import { oneName } from './relay.ts';

export const PIPELINE = 'cluster:admin/ingest/pipeline';

const OURS = 'searchwarden-';
/** Longer than a write can take from being judged to being run. */
const CLAIM_MS = 3_600_000;

const APPROVED = 'it is approved as it stands, so ask an administrator';

const claims = recordsOf<{ isHarmless: boolean; until: number }>({
  name: 'pipeline',
  expires: ({ until }) => until,
});

async function allPipelines({ engine }: EngineCall): Promise<JsonMap> {
  return asMap((await readSetup(engine, '/_ingest/pipeline')) ?? new Map(), 'pipelines');
}

function approvedIn({ settings }: Caller, all: JsonMap): string[] {
  return reachedFrom(Object.keys(settings.approved_pipelines), all);
}

/** Records for a while whether these ids are harmless, so that no deletion or race can switch that. */
async function claim(call: EngineCall, ids: readonly string[], isHarmless: boolean): Promise<void> {
  for (const id of call.dryRun ? [] : ids) {
    await claims(call.records).update(call, hash('sha256', id), (old) => {
      if (old && old.isHarmless !== isHarmless)
        throw unsupported(
          `changing whether [${id}] can move documents`,
          'use another id, or ask an administrator',
        );
      return { isHarmless, until: Date.now() + CLAIM_MS };
    });
  }
}

export async function checkPut(call: Call, definition: JsonMap): Promise<void> {
  const id = changeableId(call);
  const isScoped = call.view.onCluster(`${PIPELINE}/put`).kind === 'deny';
  if (call.view.onPipeline(`${PIPELINE}/put`, id).kind === 'deny') call.requireCluster(`${PIPELINE}/put`);
  const before = await allPipelines(call);
  // Shippers put their pipelines again each time that they start.
  if (before.has(id) && canonical(before.get(id)) === canonical(definition)) return;
  requireUnapproved(call, id, before);
  if (isScoped) checkProcessors(call, id, definition, before);
  const after = new Map(before).set(id, definition);
  const danger = dangerOf(id, after);
  await requireValid(call, definition);
  if (danger === undefined) return claim(call, reachedFrom([id], after), true);
  const trusted = [...before.keys()].filter((each) => dangerOf(each, before) === undefined);
  if (reachedFrom([...trusted, ...(await attachedPipelines(call))], before).includes(id))
    throw unsupported(
      `this change to the pipeline [${id}]`,
      `${danger} and writes already rely on it, so use a new id`,
    );
  return claim(call, [id], false);
}

/** A definition that the engine rejects must claim nothing, or its correction could be refused. */
async function requireValid(call: EngineCall, pipeline: JsonMap): Promise<void> {
  const body = stringify({ pipeline, docs: [{ _source: {} }] });
  const reply = await call.ask({ method: 'POST', path: '/_ingest/pipeline/_simulate', body });
  if (reply.status === 400) throw engineRefusal(400, dig(parseReply(reply.body), 'error'));
}

export async function checkDelete(call: Call): Promise<void> {
  const id = changeableId(call);
  const all = await allPipelines(call);
  requireUnapproved(call, id, all);
  if (all.has(id) && dangerOf(id, all) === undefined) await claim(call, [id], true);
}

function changeableId(call: Call): string {
  const id = oneName(call, 'id');
  if (id.startsWith(OURS)) throw forbidden(`the pipelines [${OURS}*] are reserved for Searchwarden`);
  return id;
}

function requireUnapproved(call: Caller, id: string, all: JsonMap): void {
  const what = `changing the pipeline [${id}]`;
  // A pipeline can copy a hidden field into a visible one, or make a document pass a filter.
  requireNoRulesAtAll(call, what);
  if (approvedIn(call, all).includes(id)) throw unsupported(what, APPROVED);
}

/** The limits of a grant on named pipelines. */
function checkProcessors(call: Caller, id: string, definition: JsonMap, all: JsonMap): void {
  if (!all.has(id)) call.requireCluster(`${PIPELINE}/put`);
  const { danger, calls } = judgePipeline(definition);
  const outside = calls.find((called) => call.view.onPipeline(`${PIPELINE}/put`, called).kind === 'deny');
  const why =
    danger ??
    (valuesOf(definition, 'script').length > 0 ? 'it has a [script] processor' : undefined) ??
    (outside && `it calls [${outside}], which is not yours to change`);
  if (why) throw unsupported(`this change to the pipeline [${id}]`, why);
}

/** The pipelines that indices and templates name. An administrator's writes pass through them unjudged. */
async function attachedPipelines({ engine }: EngineCall): Promise<string[]> {
  const paths = [
    '/_all/_settings/index.default_pipeline,index.final_pipeline?expand_wildcards=all',
    ...['template', 'index_template', 'component_template'].map(
      (kind) => `/_${kind}?filter_path=**.*_pipeline`,
    ),
  ];
  const replies = await Promise.all(paths.map((path) => readSetup(engine, uncheckedPath(path))));
  return replies.flatMap((reply) => valuesOf(reply, 'settings').flatMap(pipelinesIn));
}

/** Checks a pipeline that is to be an index's default or final one, and so will run on everyone's writes. */
export async function requireFitForIndex(call: EngineCall, id: string): Promise<void> {
  if (id.startsWith(OURS)) return;
  if (Object.hasOwn(call.settings.approved_pipelines, id)) {
    await requirePipelines(call, id, ingestSetupOf([]), { overwrites: true, isGuarded: false });
    return;
  }
  const all = await allPipelines(call);
  const danger = dangerOf(id, all);
  if (danger) throw needsApproval(id, danger);
  await claim(call, reachedFrom([id], all), true);
}

export async function getPipelines(call: ClusterCall): Promise<Reply> {
  const mayGet = (id: string): boolean => call.view.onPipeline(`${PIPELINE}/get`, id).kind === 'allow';
  const typed = call.variables.get('id') ?? '*';
  const hasSome = call.view.roles.some(({ grants }) =>
    grants.some(({ levels }) => levels.includes('pipeline')),
  );
  if (!mayGet(typed) && !(hasSome && typed.includes('*'))) call.requireCluster(`${PIPELINE}/get`);
  const found = keepMembers(await fetchJson(call, call.path()), mayGet);
  return jsonReply(found, found.size > 0 ? 200 : 404);
}

/** A simulation writes nothing, but `enrich` reads an index. */
export async function checkSimulation(call: Call, body: JsonMap): Promise<void> {
  const id = call.variables.get('id');
  const all = await allPipelines(call);
  if (id === undefined) all.set('', body.get('pipeline') ?? null);
  const definitions = reachedFrom([id ?? ''], all).map((each) => all.get(each) ?? null);
  if (valuesOf(definitions, 'enrich').length > 0)
    requireReadsEverything(call, 'simulating a pipeline that reads an index');
}

export function checkSearchPipeline(call: Call, definition: JsonMap): void {
  const what = `changing the search pipeline [${oneName(call, 'id')}]`;
  requireNoRulesAtAll(call, what);
  if (call.settings.approved_search_pipelines.includes(call.variable('id')))
    throw unsupported(what, APPROVED);
  if (holdsLookup(definition)) throw unsupported(what, 'it reads other documents, so write their values out');
}

export async function checkScript(call: Call): Promise<void> {
  const id = oneName(call, 'id');
  // A role's filter may run a stored script.
  requireNoRulesAtAll(call, `changing the script [${id}]`);
  const all = await allPipelines(call);
  const used = approvedIn(call, all).flatMap((each) => valuesOf(dig(all, each), 'id'));
  if ([...call.settings.approved_scripts, ...used].includes(id))
    throw unsupported(`changing the script [${id}]`, APPROVED);
}

/** The engine keeps a definition's keys in an order of its own, and adds dates. */
function canonical(definition: Json | undefined): string {
  const sorted = (value: Json): Json => {
    if (Array.isArray(value)) return value.map(sorted);
    if (!isMap(value)) return value;
    return new Map([...value.keys()].sort().map((key) => [key, sorted(value.get(key) ?? null)]));
  };
  return stringify(sorted(keepMembers(definition, (key) => !/^(created|modified)_date/.test(key))));
}

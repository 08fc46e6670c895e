/** Transforms, watches and machine learning search and write inside the engine, where no rule applies. */
import { matching } from '../../catalog/expression.ts';
import { hypothetical, indicesOf } from '../../catalog/model.ts';
import { SEARCH } from '../../common/actions.ts';
import { asMap, asText, dig, type Json, type JsonMap, stringify } from '../../common/json.ts';
import { parseJson } from '../../common/json-parse.ts';
import { forbidden, invalid, unsupported } from '../../common/refusal.ts';
import type { Call, EngineCall } from '../../pipeline/call.ts';
import { lookUpName, withDateMath } from '../../pipeline/names/target.ts';
import { needsNaming } from '../../policy/system-indices.ts';
import { namesIn, valuesOf } from '../../rewrite/cluster/bodies.ts';
import { mayBeReserved, systemPatternsUnder } from '../../rewrite/cluster/patterns.ts';
import { entriesOf } from '../../rewrite/metadata/members.ts';
import { holdsLookup } from '../../rewrite/write/percolator.ts';
import { hidingUnknownNames } from '../metadata/known-names.ts';
import { narrowSearch } from '../write/by-query.ts';
import { judgeDestination } from '../write/destination.ts';
import { requirePipelines } from '../write/pipelines.ts';
import { simulateIndex } from '../write/templates.ts';
import { hidesFieldsOf, mayCreateAll, readsEverything, requireReadsEverything } from './bounds.ts';
import { deleteKeys, relayEdited } from './relay.ts';

/** These parts of a transform can spell out the values of any field. */
const QUOTING = ['query', 'data_selection_query', 'runtime_mappings', 'pivot', 'groups', 'aggregations'];

export const listTransforms = hidingUnknownNames(
  relayEdited(async (reply, call) => {
    if (hidesFieldsOf(call, await call.catalog.current(), ['*'])) deleteKeys(reply, QUOTING);
  }),
);

/** For those who read everything. What such a job writes must still be theirs to write. */
export async function checkJob(call: Call, body: JsonMap): Promise<void> {
  requireReadsEverything(call, `[${call.template.replace(/\/\{.*/, '')}]`);
  checkSources(body);
  if (await reachesSystem(call, body))
    throw forbidden(
      "this could match a failure store or one of the engine's own indices, which a role must name",
    );
  const writers = valuesOf(body, 'actions').flatMap((actions) =>
    entriesOf(actions).map(([, action]) => dig(action, 'index')),
  );
  for (const writer of [body.get('dest'), ...writers])
    if (writer !== undefined) await checkDestination(call, writer);
}

function sourcesIn(body: JsonMap): string[] {
  return valuesOf(body, 'index', 'indices', 'indexes', 'source_index')
    .flat()
    .flatMap((value) => (typeof value === 'string' ? namesIn(value) : []))
    .map((name) => withDateMath(name));
}

/** Our own indices are hidden, so only these ways of asking could match them. */
function checkSources(body: JsonMap): void {
  const showsHidden = /all|hidden/.test(stringify(valuesOf(body, 'expand_wildcards')));
  if (showsHidden || sourcesIn(body).some((name) => name.startsWith('.') && mayBeReserved(name)))
    throw forbidden(
      'this could match a name that is reserved for Searchwarden; name the indices more narrowly',
    );
}

/** Reading everything does not cover system indices, and the engine expands a job's patterns without us. */
async function reachesSystem({ catalog, view }: EngineCall, body: JsonMap): Promise<boolean> {
  const snapshot = await catalog.check();
  return sourcesIn(body).some((name) => {
    const future = name.startsWith('*')
      ? []
      : [name, ...systemPatternsUnder(name)].map((each) => hypothetical(each));
    const present = matching(name, snapshot, { open: true, closed: true, hidden: !name.includes('*') });
    return (
      /::(?!data$)/.test(name) ||
      [...future, ...present.flatMap(indicesOf)].some(
        (index) => needsNaming(index) && view.onName(SEARCH, index).kind === 'deny',
      )
    );
  });
}

async function checkDestination(call: EngineCall, target: Json): Promise<void> {
  const given = asMap(target, 'dest');
  if (given.has('aliases')) throw unsupported('[aliases] on a destination', 'add them afterwards');
  const index = asText(given.get('index'), 'index');
  const pipeline = given.has('pipeline') ? asText(given.get('pipeline'), 'pipeline') : undefined;
  const { resource, exists } = await lookUpName(call, index, { ifMissing: 'written' });
  if (!exists && call.view.jobsFillNewIndices && mayCreateAll(call, resource.name)) {
    const setup = await simulateIndex(call.engine, resource.name);
    await requirePipelines(call, pipeline, setup, { overwrites: true, isGuarded: false });
    if (!setup.storesQueries) return;
  }
  const { guard, storesQueries } = await judgeDestination(call, {
    operation: 'index',
    index,
    pipeline,
    id: undefined,
    requiresAlias: false,
  });
  if (guard) throw unsupported(`writing to [${index}] from a job`, 'it could replace what you cannot see');
  if (storesQueries) throw unsupported(`writing to [${index}] from a job`, 'it could build a stored query');
}

/** Pins a source to the user's share of the names that it comes to today. */
async function narrowSource(call: EngineCall, source: JsonMap, rest: Json): Promise<JsonMap> {
  if (holdsLookup(rest) || valuesOf(rest, 'min_doc_count', 'global', 'significant_terms').length > 0)
    throw unsupported('an aggregation that looks outside its query', 'leave it out of the transform');
  const search = new Map(source.entries().filter(([key]) => key !== 'index'));
  const wanted = { action: SEARCH, expression: namesIn(source.get('index')), allowNoIndices: false };
  if (wanted.expression.length === 0) throw invalid('a transform must name its source');
  const { result, target } = await narrowSearch(call, wanted, search);
  if (target.access.hidesFields || target.access.window)
    throw unsupported('a transform', 'your roles hide fields of its source, or limit the span of a search');
  // A stream that is granted in full is sent by name, so that the job also reads its later indices.
  const names = target.names.map((name) => {
    const found = target.snapshot.names.get(name);
    const stream = found?.kind === 'index' ? found.stream : undefined;
    return stream?.indices.every((index) => target.access.views.has(index.name)) ? stream.name : name;
  });
  return asMap(parseJson(stringify(result)), 'source').set('index', [...new Set(names)]);
}

export async function checkTransform(call: EngineCall, body: JsonMap): Promise<void> {
  checkSources(body);
  if (body.has('dest')) await checkDestination(call, body.get('dest') ?? null);
  if (readsEverything(call) && !(await reachesSystem(call, body))) return;
  const rest = [...body].filter(([key]) => key !== 'source').map(([, value]) => value);
  body.set('source', await narrowSource(call, asMap(body.get('source'), 'source'), rest));
}

export async function checkOpenSearchTransform(call: EngineCall, body: JsonMap): Promise<void> {
  const job = asMap(body.get('transform'), 'transform');
  checkSources(job);
  await checkDestination(call, new Map([['index', job.get('target_index') ?? null]]));
  if (readsEverything(call) && !(await reachesSystem(call, job))) return;
  const source: JsonMap = new Map([['index', job.get('source_index') ?? null]]);
  const query = job.get('data_selection_query');
  if (query !== undefined) source.set('query', asMap(query, 'data_selection_query'));
  const rest = [job.get('groups') ?? null, job.get('aggregations') ?? null];
  const narrowed = await narrowSource(call, source, rest);
  job.set('source_index', namesIn(narrowed.get('index')).join());
  job.set('data_selection_query', narrowed.get('query') ?? new Map([['match_all', new Map()]]));
}

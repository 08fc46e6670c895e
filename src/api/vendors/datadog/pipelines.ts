/** Exclusion filters and routing, each compiled to a reserved ingest pipeline whose description holds its source. */
import { z } from 'zod';
import { indicesOf } from '../../../catalog/model.ts';
import { LOG_ACTIONS } from '../../../common/actions.ts';
import { dig, type Json, type JsonOut, stringify } from '../../../common/json.ts';
import { malformed, NoSuchIndex, Refusal } from '../../../common/refusal.ts';
import { datadogGrammar } from '../../../formats/logs/datadog/grammar.ts';
import { firstMatchScript } from '../../../formats/logs/filter/painless.ts';
import { parse } from '../../../formats/logs/filter/parser.ts';
import type { Tree } from '../../../formats/logs/filter/tree.ts';
import type { ApiCall, EngineCall } from '../../../pipeline/call.ts';
import { requireName } from '../../../pipeline/names/allowed.ts';
import { lookUpName } from '../../../pipeline/names/target.ts';
import { type Outgoing, pathTo } from '../../../pipeline/outgoing.ts';
import { type ApiRow, rows } from '../../../pipeline/route.ts';
import { requireNoRule, requireNoRulesAtAll } from '../../../proxy/cluster/bounds.ts';
import { requireFitForIndex } from '../../../proxy/cluster/pipelines.ts';
import { OWN, plainReply, readBodyAs } from '../../bodies.ts';
import { orSyntaxError, settingsOf } from '../../logs/criteria.ts';
import { bodyOrThrow } from '../../logs/find.ts';
import { inEnvelope } from './api.ts';

const RESERVED = 'searchwarden-';
const ROUTER = `${RESERVED}router`;

const query = z.string().max(2000).default('*');
const exclusionsSchema = z.strictObject({
  filter: z
    .never('an index has no inclusion filter; a log goes to the index that its shipper names')
    .optional(),
  exclusion_filters: z
    .array(
      z.strictObject({
        name: z.string().min(1).max(200),
        is_enabled: z.boolean().default(true),
        filter: z.strictObject({ query, sample_rate: z.number().min(0).max(1).default(1) }),
      }),
    )
    .max(100),
});
const routingSchema = z.strictObject({
  pipelines: z
    .array(
      z.strictObject({
        id: z.string().regex(/^\w[\w.@:-]*$/),
        is_enabled: z.boolean().default(true),
        filter: z.strictObject({ query }).prefault({}),
      }),
    )
    .max(100),
});

const pathOf = (id: string): Outgoing['path'] => `/_ingest/pipeline/${encodeURIComponent(id)}`;

async function read(call: EngineCall, path: Outgoing['path']): Promise<Json | undefined> {
  const reply = await call.ask({ method: 'GET', path });
  return reply.status === 404 ? undefined : bodyOrThrow(reply);
}

async function put(call: EngineCall, path: Outgoing['path'], content: JsonOut): Promise<void> {
  bodyOrThrow(await call.send({ method: 'PUT', path, body: stringify(content) }));
}

async function sourceOf(call: EngineCall, id: string): Promise<object | undefined> {
  const description = dig(await read(call, pathOf(id)), id, 'description');
  return typeof description === 'string' ? (JSON.parse(description) as object) : undefined;
}

function treeOf(call: ApiCall, text: string): Tree {
  return orSyntaxError(() => parse(text, datadogGrammar(settingsOf(call))));
}

async function exclusionFilters(call: ApiCall, typed: string): Promise<object> {
  const { resource: named, exists } = await lookUpName(call, typed);
  const resource = requireName(call, LOG_ACTIONS.writeExclusionFilters, named, typed);
  if (!exists) throw new NoSuchIndex(typed);
  if (resource.kind === 'alias' || (resource.kind === 'index' && resource.stream))
    throw malformed('exclusion filters belong to an index or a whole data stream');
  const pipeline = `${RESERVED}exclusions-${resource.name}`;
  if (call.request.method === 'GET')
    return { exclusion_filters: [], ...(await sourceOf(call, pipeline)), pipeline };

  // What is dropped would tell of hidden fields, and could be hidden documents.
  requireNoRule(call, indicesOf(resource), `dropping logs from [${typed}]`);
  const source = await readBodyAs(call, exclusionsSchema);
  const cases = source.exclusion_filters.flatMap(({ is_enabled, filter }) => {
    const tree = treeOf(call, filter.query);
    return is_enabled ? { tree, result: `Math.random() < ${filter.sample_rate.toFixed(9)}` } : [];
  });
  const mappings = await call.catalog.mappingsOf(indicesOf(resource));
  for (const { finalPipeline = pipeline } of mappings.values()) {
    if (finalPipeline === pipeline || finalPipeline === '_none') continue;
    throw new Refusal(409, 'illegal_state_exception', `[${typed}] has a final pipeline of its own`);
  }
  const processors = cases.length > 0 ? [{ drop: { if: firstMatchScript(cases) } }] : [];
  await put(call, pathOf(pipeline), { description: JSON.stringify(source), processors });
  await put(call, pathTo([resource.name], '/_settings'), { 'index.final_pipeline': pipeline });
  return { ...source, pipeline };
}

/** A pipeline that the router calls will run on everyone's writes. */
async function requireRoutable(call: EngineCall, id: string): Promise<void> {
  if (id.startsWith(RESERVED)) throw malformed(`the router cannot call [${id}]`);
  if (!(await read(call, pathOf(id)))) throw malformed(`pipeline with id [${id}] does not exist`);
  if (!call.view.isAdministrator) await requireFitForIndex(call, id);
}

async function routing(call: ApiCall): Promise<object> {
  if (call.request.method === 'GET')
    return { pipelines: [], ...(await sourceOf(call, ROUTER)), pipeline: ROUTER };
  requireNoRulesAtAll(call, 'routing logs');
  const source = await readBodyAs(call, routingSchema);
  const lenience = call.engine.traits.canSkipMissingPipeline ? { ignore_missing_pipeline: true } : {};
  const processors = source.pipelines.flatMap(({ id, is_enabled, filter }) => {
    const condition = firstMatchScript([{ tree: treeOf(call, filter.query), result: 'true' }]);
    return is_enabled ? { pipeline: { name: id, if: condition, ...lenience } } : [];
  });
  for (const { pipeline } of processors) await requireRoutable(call, pipeline.name);
  await put(call, pathOf(ROUTER), { description: JSON.stringify(source), processors });
  return { ...source, pipeline: ROUTER };
}

async function exclusionFiltersByName(call: ApiCall): Promise<object> {
  const name = call.variable('name');
  return { name, ...(await exclusionFilters(call, settingsOf(call).prefix + name)) };
}

const OF_INDEX = { action: LOG_ACTIONS.writeExclusionFilters, changes: 'anything' } as const;
const { routePipelines, useConfigApi } = LOG_ACTIONS;

function notOffered(instead: string): ApiRow {
  const refuse = (): Promise<never> =>
    Promise.reject(malformed(`this part of Datadog's API is not offered; ${instead}`));
  return { ...inEnvelope('Refused, with what to use instead', refuse), cluster: [useConfigApi] };
}

export const datadogPipelineRoutes = rows<ApiRow>(OWN, {
  'GET PUT /_searchwarden/logs/exclusion_filters/{index}': {
    ...OF_INDEX,
    summary: 'Which arriving logs an index drops',
    handle: async (call) => plainReply(await exclusionFilters(call, call.variable('index'))),
  },
  'GET PUT /_searchwarden/logs/routing': {
    summary: 'Which logs enter which pipeline',
    cluster: [routePipelines],
    handle: async (call) => plainReply(await routing(call)),
  },
  'GET PUT /api/v1/logs/config/indexes/{name}': {
    ...inEnvelope("Exclusion filters, by Datadog's name for the index", exclusionFiltersByName),
    ...OF_INDEX,
    cluster: [useConfigApi],
  },
  'GET PUT /api/v1/logs/config/pipelines': {
    ...inEnvelope('The routing', routing),
    cluster: [useConfigApi, routePipelines],
  },
  'GET POST /api/v1/logs/config/indexes': notOffered("list and create indices with the engine's own routes"),
  'POST /api/v1/logs/config/pipelines': notOffered(
    'create a pipeline with [PUT /_ingest/pipeline/{id}], then route logs to it',
  ),
});

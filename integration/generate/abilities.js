// Asks an engine which types, queries and aggregations its build has, so that the others are seldom drawn.
import { diceOf } from './dice.js';
import { AGGREGATION_GENERATORS } from './aggregations.js';
import { TYPE_GENERATORS } from './field-types.js';
import { QUERY_GENERATORS } from './queries.js';

/** Tries a mapping without making an index. */
export async function accepts(engine, mappings, settings = {}) {
  const template = { index_patterns: ['never-made'], priority: 9876, template: { settings, mappings } };
  return (await engine.post('/_index_template/_simulate', template)).status === 200;
}

async function those(names, test) {
  const kept = [];
  for (const name of names) if (await test(name)) kept.push(name);
  return kept;
}

export async function abilitiesOf(engine) {
  const dice = diceOf(0);
  const hasType = (type) => {
    const field = { type, ...TYPE_GENERATORS.get(type).needs(dice), ...(type === 'alias' && { path: 'b' }) };
    return accepts(engine, { properties: { a: field, b: { type: 'keyword' } } });
  };
  const knows = async (body) =>
    !/unknown (query|aggregation type)/i.test((await engine.post('/never-made*/_search', body)).text);
  const derived = { a: { type: 'keyword', script: { source: "emit('a')" } } };
  return {
    engine: engine.name,
    types: await those(TYPE_GENERATORS.keys(), hasType),
    queries: await those(QUERY_GENERATORS.keys(), (type) => knows({ query: { [type]: {} } })),
    aggregations: await those(AGGREGATION_GENERATORS.keys(), (type) =>
      knows({ aggs: { a: { [type]: {} } } }),
    ),
    runtime: await accepts(engine, { runtime: { a: { type: 'keyword' } } }),
    derived: await accepts(engine, { derived }),
    subobjects: await accepts(engine, { properties: { a: { type: 'object', subobjects: false } } }),
    synthetic: await accepts(engine, {}, { 'mapping.source.mode': 'synthetic' }),
    derivedSource: await accepts(engine, {}, { 'derived_source.enabled': true }),
    scripts: (await engine.post('/_scripts/painless/_execute', { script: { source: '1' } })).status === 200,
    templates: (await engine.post('/_render/template', { source: '{}' })).status === 200,
    reindex: !/no handler|Incorrect HTTP method/.test((await engine.post('/_reindex', {})).text),
  };
}

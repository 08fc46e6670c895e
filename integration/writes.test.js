import { eachEngine } from './support/index.ts';
import { bulks } from './writes/bulk.js';
import { byQuery } from './writes/by-query.js';
import { copies } from './writes/copies.js';
import { guardedWrites } from './writes/guarded.js';
import { ingestedUpserts } from './writes/ingested-upserts.js';
import { oddInput, oddQueries } from './writes/odd-input.js';
import { pipelines } from './writes/pipelines.js';
import { storedQueries } from './writes/stored-queries.js';
import { useWorld } from './writes/world.js';
import { writeFilters } from './writes/write-filters.js';

eachEngine('writes', (engine) => {
  const world = useWorld(engine, 'writes');
  describe('rights and bulks', () => bulks(engine, world));
  describe('under read rules', () => guardedWrites(engine, world));
  describe('under the filter of an entry that grants writing', () => writeFilters(engine, world));
  describe('odd input', () => oddInput(engine, world));
  // The Elasticsearch build that runs without Docker lacks the modules for these.
  if (engine.name !== 'opensearch') return;
  describe('pipelines', () => pipelines(engine, world));
  describe('upserts under a rule', () => ingestedUpserts(engine, world));
  describe('odd by-query calls', () => oddQueries(engine, world));
  describe('stored queries', () => storedQueries(engine, world));
  describe('copies under field rules', () => copies(engine, world));
  describe('by query', () => byQuery(engine, world));
});

import { eachEngine, withModules } from '../support/index.ts';
import { appends } from './appends.js';
import { bulks } from './bulk.js';
import { byQuery } from './by-query.js';
import { copies } from './copies.js';
import { guardedWrites } from './guarded.js';
import { ingestedUpserts } from './ingested-upserts.js';
import { oddInput, oddQueries } from './odd-input.js';
import { pipelines } from './pipelines.js';
import { storedQueries } from './stored-queries.js';
import { useWorld } from './world.js';
import { writeFilters } from './write-filters.js';

eachEngine('writes', (engine) => {
  const world = useWorld(engine, 'writes');
  describe('rights and bulks', () => bulks(engine, world));
  describe('under read rules', () => guardedWrites(engine, world));
  describe('under the filter of an entry that grants writing', () => writeFilters(engine, world));
  describe('an index without an id', () => appends(engine, world));
  describe('odd input', () => oddInput(engine, world));
  withModules(engine, ['ingest-common', 'lang-painless'], () => {
    describe('pipelines', () => pipelines(engine, world));
    describe('upserts under a rule', () => ingestedUpserts(engine, world));
  });
  withModules(engine, ['reindex', 'lang-painless'], () => {
    describe('odd by-query calls', () => oddQueries(engine, world));
    describe('copies under field rules', () => copies(engine, world));
    describe('by query', () => byQuery(engine, world));
  });
  withModules(engine, ['percolator', 'reindex'], () => {
    describe('stored queries', () => storedQueries(engine, world));
  });
});

import { administrators } from './administrators.js';
import { builtInRoles } from './built-in-roles.js';
import { definitions, pipelines } from './definitions.js';
import { indices } from './indices.js';
import { jobs } from './jobs.js';
import { likeTheEngine } from './like-the-engine.js';
import { snapshots } from './snapshots.js';
import { useWorld } from './world.js';
import { eachEngine, withModules } from '../support/index.ts';

eachEngine('administration', (engine) => {
  const world = useWorld(engine);
  describe('indices and aliases', () => indices(engine, world));
  describe('like the bare engine', () => likeTheEngine(engine, world));
  describe('templates', () => definitions(engine, world));
  describe('snapshots and the cluster', () => snapshots(engine, world));
  describe('lifecycle policies and transforms', () => jobs(engine, world));
  describe('built-in roles', () => builtInRoles(engine, world));
  describe('administrators', () => administrators(engine, world));
  withModules(engine, ['ingest-common', 'lang-painless', 'data-streams'], () => pipelines(engine, world));
});

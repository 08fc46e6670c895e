// Mappings on which the engine reads more than the name that was typed, each with the right answer.
import { expect } from 'chai';
import { fieldCases } from './fields.js';
import { filterCases } from './filters.js';
import { maskCases } from './masks.js';
import {
  eachEngine,
  lackingModules,
  onlyOn,
  startSidecar,
  uniquePrefix,
  usersFile,
  withModules,
} from '../support/index.ts';

eachEngine('real mappings', (engine) => {
  const prefix = uniquePrefix('mapped');
  const worlds = [...fieldCases, ...maskCases, ...filterCases].map((world, at) => ({
    ...world,
    user: `user${at}`,
    own: `${prefix}${at}-`,
  }));
  const indicesOf = ({ indices, own }) =>
    Object.entries(indices).map(([name, index]) => ({ ...index, name: own + name }));
  let sidecar;

  async function create({ name, properties, root, settings, documents, mappedLater, closed }) {
    await engine.must('PUT', `/${name}`, {
      settings: { number_of_replicas: 0, ...settings },
      mappings: { properties, ...root },
    });
    const lines = documents.flatMap((document, at) => [{ index: { _id: `${name.at(-1)}${at}` } }, document]);
    await engine.must('POST', `/${name}/_bulk?refresh`, lines);
    if (mappedLater) await engine.must('PUT', `/${name}/_mapping`, { properties: mappedLater });
    if (closed) await engine.must('POST', `/${name}/_close`);
  }

  before(async () => {
    for (const world of worlds) {
      const { only = engine.name, modules } = world;
      if (only !== engine.name || (modules && (await lackingModules(engine, modules)).length > 0)) continue;
      await Promise.all(indicesOf(world).map(create));
    }
    const roleOf = (world) => ({
      cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS', 'indices:data/read/*'],
      index_permissions: indicesOf(world)
        .filter(({ forbidden }) => !forbidden)
        .map(({ name, rules }) => ({ index_patterns: [name], allowed_actions: ['SGS_READ'], ...rules })),
    });
    const files = {
      'sg_roles.yml': Object.fromEntries(worlds.map((world) => [world.user, roleOf(world)])),
      'sg_internal_users.yml': usersFile(Object.fromEntries(worlds.map(({ user }) => [user, [user]]))),
    };
    sidecar = await startSidecar({ upstream: engine, files });
  });
  after(async () => {
    await sidecar?.stop();
    await engine.delete(`/${prefix}*?expand_wildcards=all`);
  });

  for (const { title, only, modules, tests, user, own } of worlds) {
    /** `§` stands for the start of this world's index names. */
    const send = (method, path, body) =>
      sidecar
        .as(user)
        .request(
          method,
          path.replaceAll('§', own),
          body && JSON.parse(JSON.stringify(body).replaceAll('§', own)),
        );
    const search = (body, path = '/§a/_search') => send('POST', path, body);
    const answer = async (body, path) => {
      const { status, json, text } = await search(body, path);
      expect(status, text).to.equal(200);
      return json;
    };
    const helpers = {
      engine,
      own,
      send,
      answer,
      hit: async (body, path) => (await answer(body, path)).hits.hits[0],
      ids: async (query, path) => (await answer({ query }, path)).hits.hits.map(({ _id }) => _id).sort(),
      keys: async (terms, path, more) =>
        (await answer({ size: 0, aggs: { a: { terms } }, ...more }, path)).aggregations.a.buckets.map(
          ({ key }) => key,
        ),
      async refused(body, reason, path) {
        const { status, json, text } = await search(body, path);
        expect(status, text).to.equal(403);
        expect(json.error.reason).to.match(reason);
      },
    };
    const suite = () =>
      describe(title, () => {
        for (const [name, test] of Object.entries(tests)) it(name, () => test(helpers));
      });
    onlyOn(engine, only, () => withModules(engine, modules, suite));
  }
});

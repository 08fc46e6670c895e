// The worked cases about documents, under both kinds of mapping.
import { expect } from 'chai';
import { cases, engineName, filesOf, settingsFor } from '../../test/formats/logs/support.js';
import { forgetStored } from '../management/support.js';
import { openTail } from './support.js';
import { anyEngine, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

const MAPPINGS = {
  keyword: {
    dynamic_templates: [{ strings: { match_mapping_type: 'string', mapping: { type: 'keyword' } } }],
  },
  'text with a keyword': {},
};

const examples = cases.filter(({ given }) => given.documents);
const indexes = [...new Set(examples.flatMap(({ given }) => given.documents.map(({ index }) => index)))];
const idsOf = ({ id, given }) => ({
  ids: { values: given.documents.map((document) => `${id}/${document.id}`) },
});

/** One folder holds every case, so the roles that a case defines get names of their own. */
function renamed({ id, model, given }) {
  const inConf = [...(given.conf ?? '').matchAll(/\[role_(\w+)\]/g)].map(([, name]) => name);
  const defined = [...Object.keys(given.roles ?? {}), ...inConf];
  const own = (name) => (defined.includes(name) ? `${id}-${name}` : name);
  const conf = given.conf?.replace(/(?<=\[role_)\w+|(?<=importRoles = [\w;]*)\w+/g, own);
  const roles = Object.fromEntries(
    Object.entries(given.roles ?? {}).map(([name, role]) => [own(name), role]),
  );
  const rules = given.rules?.map((rule) => ({ ...rule, roles: rule.roles.map(own) }));
  return { id, model, given: { conf, roles, rules }, held: given.user.roles.map(own) };
}

function folderOfAllCases(prefix) {
  const all = examples.map(renamed);
  const merged = (model) => {
    const givens = all.filter((example) => example.model === model).map(({ given }) => given);
    const roles = Object.assign({}, ...givens.map((given) => given.roles));
    const conf = givens.map((given) => given.conf).join('');
    return filesOf({ model, given: { roles, conf, rules: givens.flatMap((given) => given.rules) } });
  };
  return Object.assign(...['sumo', 'datadog', 'splunk', 'guance'].map(merged), {
    'logs.yml': settingsFor(prefix),
    'sg_internal_users.yml': usersFile({
      ...Object.fromEntries(all.map(({ id, held }) => [id, held])),
      sharer: ['Owner'],
    }),
  });
}

async function fill(engine, prefix, mappings) {
  const settings = { number_of_replicas: 0 };
  await Promise.all(
    indexes.map((index) => engine.must('PUT', `/${engineName(index, prefix)}`, { settings, mappings })),
  );
  await write(engine, prefix, examples);
}

function write(engine, prefix, some) {
  const lines = some.flatMap(({ id, given }) =>
    given.documents.flatMap(({ id: documentId, index, fields: { _source: origin, ...fields } }) => [
      { index: { _index: engineName(index, prefix), _id: `${id}/${documentId}` } },
      { ...fields, origin },
    ]),
  );
  return engine.must('POST', '/_bulk?refresh', lines);
}

async function throughSidecar(sidecar, prefix, example) {
  const path = example.model === 'splunk' && !example.given.target ? '/_search' : `/${prefix}*/_search`;
  const reply = await sidecar.as(example.id).post(path, { query: idsOf(example) });
  if (reply.status === 403 && example.expect.visible.length === 0) return [];
  expect(reply.status, reply.text).to.equal(200);
  return reply.json.hits.hits;
}

async function throughLogSearch(sidecar, prefix, { id, model: syntax, given: { query: q, snapshot } }) {
  const [index, logs] = [`${prefix}*`, '/_searchwarden/logs'];
  const shared = snapshot && { name: id, index, syntax, q: snapshot.conditions };
  const saved = shared && (await sidecar.as('sharer').must('POST', `${logs}/snapshots`, shared));
  const [path, where] = saved ? [`${logs}/snapshots/${saved.id}/search`, {}] : [`${logs}/search`, { index }];
  const { hits } = await sidecar.as(id).must('POST', path, { ...where, q, syntax, size: 5000, buckets: 0 });
  return hits.filter(({ _id }) => _id.startsWith(`${id}/`));
}

/** The documents are written again, and a tail that sees everything shows when they have had time to come. */
async function throughTail(sidecar, prefix, example, engine) {
  const tails = await Promise.all(
    [example.id, 'sharer'].map((user) => openTail(sidecar, user, { index: `${prefix}*` })),
  );
  await write(engine, prefix, [example]);
  await tails[1].until(example.given.documents.length);
  await tails[0].until(example.expect.visible.length);
  for (const tail of tails) tail.close();
  return tails[0].hits;
}

function routeOf({ given }) {
  if (given.via === 'tail') return throughTail;
  return given.query || given.snapshot ? throughLogSearch : throughSidecar;
}

anyEngine('worked cases of log roles', (engine) => {
  for (const [kind, mappings] of Object.entries(MAPPINGS)) {
    describe(`on ${kind}`, () => {
      const prefix = uniquePrefix('cases');
      let sidecar;

      before(async () => {
        await fill(engine, prefix, mappings);
        sidecar = await startSidecar({ upstream: engine, files: folderOfAllCases(prefix) });
      });
      after(async () => {
        await sidecar?.stop();
        await forgetStored(engine);
        await engine.delete(`/${indexes.map((index) => engineName(index, prefix))}`);
      });

      for (const example of examples) {
        it(example.id, async () => {
          const hits = await routeOf(example)(sidecar, prefix, example, engine);
          const sources = new Map(hits.map((hit) => [hit._id.split('/')[1], hit._source]));
          expect([...sources.keys()]).to.have.members(example.expect.visible);
          for (const [id, fields] of Object.entries(example.expect.fields ?? {})) {
            expect(sources.get(id)).to.include(fields);
          }
        });
      }
    });
  }
});

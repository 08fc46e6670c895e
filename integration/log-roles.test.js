// The worked cases about documents, under both kinds of mapping.
import { expect } from 'chai';
import { readMapping } from '../src/catalog/mapping.ts';
import { parseJson } from '../src/common/json-parse.ts';
import { stringify } from '../src/common/json.ts';
import { LOG_ACTIONS } from '../src/formats/logs/actions.ts';
import { compileLogQuery } from '../src/formats/logs/index.ts';
import { allOf } from '../src/policy/documents.ts';
import { cases, engineName, filesOf, SEARCH, settingsFor, viewOf } from '../test/formats/logs/support.js';
import { anyEngine, startSidecar, uniquePrefix, usersFile } from './support/index.ts';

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
const isPlainSearch = ({ given }) => !given.via && !given.query && !given.snapshot;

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
    'sg_internal_users.yml': usersFile(Object.fromEntries(all.map(({ id, held }) => [id, held]))),
  });
}

async function fill(engine, prefix, mappings) {
  const settings = { number_of_replicas: 0 };
  await Promise.all(
    indexes.map((index) => engine.must('PUT', `/${engineName(index, prefix)}`, { settings, mappings })),
  );
  const lines = examples.flatMap(({ id, given }) =>
    given.documents.flatMap(({ id: documentId, index, fields: { _source: origin, ...fields } }) => [
      { index: { _index: engineName(index, prefix), _id: `${id}/${documentId}` } },
      { ...fields, origin },
    ]),
  );
  await engine.must('POST', '/_bulk?refresh', lines);
}

async function throughSidecar(sidecar, prefix, example) {
  const path = example.model === 'splunk' && !example.given.target ? '/_search' : `/${prefix}*/_search`;
  const reply = await sidecar.as(example.id).post(path, { query: idsOf(example) });
  if (reply.status === 403 && example.expect.visible.length === 0) return [];
  expect(reply.status, reply.text).to.equal(200);
  return reply.json.hits.hits;
}

/** For tails, vendor queries and snapshots: the user's share and the query, put to the engine itself. */
async function throughShare(engine, prefix, example) {
  const { model, given } = example;
  const { share, logs } = viewOf({ ...filesOf(example), 'logs.yml': settingsFor(prefix) }, given.user.roles);
  const queries = [given.query, given.snapshot?.conditions].filter(Boolean);
  const hits = [];
  for (const name of new Set(given.documents.map(({ index }) => engineName(index, prefix)))) {
    const own = share(name, given.via === 'tail' ? LOG_ACTIONS.tail : SEARCH).documents;
    const documents = allOf([own, ...queries.map((query) => compileLogQuery(model, query, logs)(name))]);
    if (documents === false) continue;
    const { text } = await engine.get(`/${name}/_mapping`);
    const mapping = readMapping(name, parseJson(text).get(name).get('mappings'));
    const filter = [idsOf(example), ...(documents === true ? [] : [documents.toQuery(mapping)])];
    hits.push(
      ...(await engine.must('POST', `/${name}/_search`, stringify({ query: { bool: { filter } } }))).hits
        .hits,
    );
  }
  return hits;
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
        await engine.delete(`/${indexes.map((index) => engineName(index, prefix))}`);
      });

      for (const example of examples) {
        it(example.id, async () => {
          const hits = isPlainSearch(example)
            ? await throughSidecar(sidecar, prefix, example)
            : await throughShare(engine, prefix, example);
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

import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { hypothetical } from '../../src/catalog/model.ts';
import { buildSnapshot } from '../../src/catalog/snapshot.ts';
import { stringify } from '../../src/common/json.ts';
import { compilePattern } from '../../src/common/pattern.ts';
import { Refusal } from '../../src/common/refusal.ts';
import { mapUser, userMappingSchema } from '../../src/formats/sign-in/user-mapping.ts';
import { compilePolicy } from '../../src/policy/policy.ts';
import { configOf, load, roleWith } from '../formats/load.js';

const { cases } = JSON.parse(readFileSync(new URL('../fixtures/search-guard-cases.json', import.meta.url)));

function viewOf(files, { name, roles = ['r'], attrs, legacyAttrs, source, attributeMapping }) {
  const mapped = source && mapUser(userMappingSchema.parse({ attrs: { from: attributeMapping } }), source);
  const attributes = { ...attrs, ...legacyAttrs, ...mapped?.attributes };
  const { policy } = configOf(files);
  return compilePolicy(policy).viewOf({ name, backendRoles: [], directRoles: roles, attributes });
}

function snapshotOf({ indices = [], aliases = {}, dataStreams = {} } = {}) {
  return buildSnapshot({
    indices: [...indices, ...Object.values(dataStreams).flat()].map((name) => ({ name })),
    streams: Object.entries(dataStreams).map(([name, indices]) => ({ name, indices })),
    aliases: Object.entries(aliases).map(([name, members]) => ({ name, members })),
  });
}

function decisionsOn(view, { names }, { action, target, alias, tenant }) {
  if (tenant) return [view.onTenant('kibana:saved_objects/_/write', tenant)];
  if (!target) return [view.onCluster(action)];
  const kind = action.endsWith('data_stream/create') ? 'data_stream' : 'index';
  const resources = [
    names.get(target) ?? hypothetical(target, kind),
    ...(alias ? [hypothetical(alias, 'alias')] : []),
  ];
  return resources.map((resource) => view.onName(action, resource));
}

/** What a template becomes in a filter: as a JSON value, or within a string if it gives plain text. */
function expand({ template, user }) {
  const value = template.includes('toJson') ? template : `"${template}"`;
  const dls = `{"script": {"script": {"source": "true", "params": {"v": ${value}}}}}`;
  const { documents } = viewOf(roleWith({ dls }), user).shareOf(
    'indices:data/read/search',
    hypothetical('any'),
  );
  return JSON.parse(stringify(documents.toQuery())).script.script.params.v;
}

function checkTemplate(given, { error, json, text }) {
  if (error) expect(() => expand(given)).to.throw(Refusal, 'user.attrs.v');
  else if (text === undefined) expect(expand(given)).to.deep.equal(json);
  else expect(expand(given)).to.equal(given.template.includes('toJson') ? JSON.parse(text) : text);
}

async function checkRoles({ roles, user, cluster, requests }, { error, errorPath, outcomes }) {
  const files = { 'sg_roles.yml': roles };
  if (error) {
    const errors = load(files).problems.filter(({ severity }) => severity === 'error');
    return expect(errors.map(({ path }) => path.join('.'))).to.deep.equal([errorPath]);
  }
  const [view, snapshot] = [viewOf(files, user), await snapshotOf(cluster)];
  const allows = (request) => decisionsOn(view, snapshot, request).every(({ kind }) => kind === 'allow');
  expect(requests.map((request) => (allows(request) ? 'allow' : 'deny'))).to.deep.equal(outcomes);
}

describe("Search Guard's worked cases", () => {
  it('are all here', () => expect(cases).to.have.length(44));
  for (const { id, given, expect: expected } of cases) {
    it(id, async () => {
      if (given.template) checkTemplate(given, expected);
      else if (given.roles) await checkRoles(given, expected);
      else expect(given.names.map(compilePattern(given.pattern))).to.deep.equal(expected.matches);
    });
  }
});

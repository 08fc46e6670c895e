// Roles imported from Elasticsearch, where a grant on an alias is a grant on that name alone.
import { expect } from 'chai';
import { importRoles } from '../../src/formats/elasticsearch/import.ts';
import { eachEngine, eventually, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

eachEngine('an imported grant on an alias', (engine) => {
  const prefix = uniquePrefix('import');
  const [shop, old] = [`${prefix}shop`, `${prefix}old`];
  const BIG = '9007199254740993';
  let sidecar;

  const GRANTS = {
    red: [['red'], 'read'],
    both: [['red', 'blue'], 'read'],
    big: [['big'], 'read'],
    routed: [['routed'], 'read'],
    moving: [['moving'], 'read'],
    everything: [['*'], 'read'],
    owner: [['all'], 'all'],
  };
  const alias = (index, name, options) => engine.must('PUT', `/${index}/_alias/${prefix}${name}`, options);
  const team = (name) => ({ filter: { term: { team: name } } });
  async function seen(user, names = `${prefix}*`) {
    const { hits } = await sidecar.as(user).must('GET', `/${names}/_search`);
    return hits.hits.map(({ _id }) => _id).sort();
  }

  before(async () => {
    const settings = { number_of_replicas: 0 };
    await Promise.all([shop, old].map((name) => engine.must('PUT', `/${name}`, { settings })));
    await engine.must('POST', `/${shop}/_bulk?refresh`, [
      ...[{ index: { _id: 'r' } }, `{"team":"red","n":${BIG}}`],
      ...[{ index: { _id: 'b' } }, '{"team":"blue","n":9007199254740992}'],
      ...[{ index: { _id: 'g', routing: 'x' } }, { team: 'green' }],
      ...[{ index: { _index: old, _id: 'o' } }, { team: 'red' }],
    ]);
    await alias(shop, 'red', team('red'));
    await alias(shop, 'blue', team('blue'));
    await alias(shop, 'big', `{"filter":{"term":{"n":${BIG}}}}`);
    await alias(shop, 'routed', { search_routing: 'x,y' });
    await alias(shop, 'moving', team('red'));
    await alias(old, 'moving', {});
    await alias(shop, 'all', { is_write_index: true });
    await alias(old, 'all', {});
    const users = Object.keys(GRANTS);
    const roleOf = ([names, privilege]) => ({
      indices: [{ names: names.map((name) => prefix + name), privileges: [privilege] }],
    });
    const { files } = importRoles(Object.fromEntries(users.map((user) => [user, roleOf(GRANTS[user])])));
    const held = usersFile(Object.fromEntries(users.map((user) => [user, [user]])));
    sidecar = await startSidecar({
      upstream: engine,
      files: { ...Object.fromEntries(files), 'sg_internal_users.yml': held },
    });
  });
  after(async () => {
    await sidecar?.stop();
    await engine.delete(`/${shop},${old}?ignore_unavailable=true`);
  });

  it('keeps its filter under every name', async () => {
    for (const names of [`${prefix}*`, `${shop}*`, shop, `${prefix}red`])
      expect(await seen('red', names), names).to.eql(['r']);
  });

  it('keeps its filter in gets', async () => {
    for (const name of [shop, `${prefix}red`]) {
      expect((await sidecar.as('red').get(`/${name}/_doc/r`)).status).to.equal(200);
      expect((await sidecar.as('red').get(`/${name}/_doc/b`)).status).to.equal(404);
    }
  });

  it('shows what any granted alias shows', async () => {
    expect(await seen('both', shop)).to.eql(['b', 'r']);
    expect(await seen('both', `${prefix}red`)).to.eql(['r']);
  });

  it('keeps long numbers and a routing', async () => {
    expect(await seen('big')).to.eql(['r']);
    expect(await seen('routed')).to.eql(['g']);
  });

  it("follows each member's own filter as it changes", async () => {
    expect(await seen('moving')).to.eql(['o', 'r']);
    await alias(shop, 'moving', team('blue'));
    await eventually(async () => expect(await seen('moving')).to.eql(['b', 'o']));
  });

  it('does not narrow a grant on the index itself', async () => {
    expect(await seen('everything')).to.eql(['b', 'g', 'o', 'r']);
  });

  it('writes to the write index alone', async () => {
    const owner = sidecar.as('owner');
    expect((await owner.put(`/${prefix}all/_doc/new`, { team: 'red' })).status).to.equal(201);
    expect((await owner.delete(`/${prefix}all/_doc/new`)).status).to.equal(200);
    expect((await owner.put(`/${old}/_doc/o`, {})).status).to.equal(403);
    const query = { ids: { values: ['o'] } };
    for (const name of [old, `${prefix}all`])
      expect((await owner.post(`/${name}/_delete_by_query?refresh`, { query })).status, name).to.equal(403);
    expect((await engine.get(`/${old}/_doc/o`)).status).to.equal(200);
  });

  it('neither deletes a member nor changes its aliases', async () => {
    const owner = sidecar.as('owner');
    expect((await owner.delete(`/${old}`)).status).to.equal(403);
    expect((await owner.put(`/${old}/_alias/${prefix}all`, {})).status).to.equal(403);
    for (const names of [`${prefix}all`, `${prefix}*`]) await owner.delete(`/${names}`);
    expect(await seen('owner', `${prefix}all`)).to.eql(['b', 'g', 'o', 'r']);
  });
});

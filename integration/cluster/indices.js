import { expect } from 'chai';

export function indices(engine, world) {
  const { gets, name, prefix } = world;
  const aliasesOf = async (index) =>
    Object.keys((await engine.must('GET', `/${index}/_alias`))[index].aliases);
  let index, stranger;
  beforeEach(async () => {
    [index, stranger] = await Promise.all([world.index(), world.index(name('out'))]);
  });

  it('runs each action on their indices, and on no other', async () => {
    const lines = [
      ['POST /_refresh'],
      ['POST /_flush'],
      ['POST /_forcemerge'],
      ['POST /_cache/clear'],
      ['PUT /_mapping', { properties: { team: { type: 'keyword' } } }],
      ['PUT /_settings', { refresh_interval: '2s' }],
      ['POST /_close'],
      ['POST /_open'],
      ['PUT /_block/write'],
    ];
    for (const [line, body] of lines) {
      await gets(200, 'owner', line.replace('/', `/${index}/`), body);
      await gets(403, 'owner', line.replace('/', `/${stranger}/`), body);
    }
  });

  it('narrows a wildcard, and does nothing when nothing is left', async () => {
    await Promise.all(['in', 'out'].map((area) => world.index(`${prefix}${area}-narrowed`)));
    expect((await gets(200, 'owner', `POST /${prefix}*-narrowed/_refresh`))._shards.total).to.equal(1);
    expect((await gets(200, 'owner', `POST /${prefix}out*/_refresh`))._shards.total).to.equal(0);
  });

  it('deletes by wildcard only where the engine would, and never through an alias', async () => {
    const [alias, matched] = [`${prefix}own-gone-alias`, await world.index(`${prefix}own-gone-1`)];
    await engine.must('PUT', `/${index}/_alias/${alias}`);
    await gets(400, 'owner', `DELETE /${alias}`);
    const { status } = await engine.delete(`/${prefix}nothing*`);
    await gets(status, 'owner', `DELETE /${prefix}own-gone*`);
    expect([await world.exists(index), await world.exists(matched)]).to.eql([true, status !== 200]);
    await gets(200, 'owner', `DELETE /${index}/_alias/${prefix}own-*`);
    expect(await aliasesOf(index)).to.eql([]);
  });

  describe('gives data no new name or meaning under a rule (CVE-2019-7611)', () => {
    const attempts = () => [
      [`PUT /${index}/_alias/${name('own')}`],
      ['POST /_aliases', { actions: [{ add: { indices: [`${prefix}in-*`], alias: name('own') } }] }],
      ['POST /_aliases', { actions: [{ remove_index: { index } }] }],
      ...['clone', 'shrink', 'split'].map((verb) => [`POST /${index}/_${verb}/${name('own')}`]),
      [`PUT /${index}/_mapping`, { properties: { pay: { type: 'alias', path: 'salary' } } }],
      ...[
        { properties: { salary: { type: 'long', copy_to: 'pay' } } },
        { properties: { salary: { type: 'long', fields: { pay: { type: 'keyword' } } } } },
        { runtime: { team: { type: 'keyword', script: "emit('ours')" } } },
        { derived: { pay: { type: 'long', script: 'emit(params._source.salary)' } } },
        { dynamic_templates: [{ all: { match: '*', mapping: { copy_to: 'pay' } } }] },
      ].map((mappings) => [`PUT /${index}/_mapping`, mappings]),
      [`PUT /${index}/_settings`, { default_pipeline: 'any' }],
      [`PUT /${name()}`, { aliases: { [name('own')]: {} } }],
      [`PUT /${name()}`, { mappings: { properties: { salary: { type: 'long', copy_to: 'pay' } } } }],
      [`DELETE /${index}`],
    ];
    for (const user of ['filtered', 'blinkered']) {
      it(`for a user who is ${user}`, async () => {
        for (const attempt of attempts()) await gets(403, user, ...attempt);
        expect(await aliasesOf(index)).to.eql([]);
      });
    }

    it('copies only for one who reads the original, and may make the copy', async () => {
      await engine.must('PUT', `/${index}/_block/write`);
      await gets(403, 'keeper', `POST /${index}/_clone/${name('own')}`);
      await gets(403, 'keeper', `POST /${index}/_clone/${name()}`);
      await gets(403, 'owner', `POST /${index}/_clone/${name('out')}`);
      await gets(200, 'owner', `POST /${index}/_clone/${name('own')}`);
    });
  });

  it('needs both the index and the alias', async () => {
    const alias = name('own');
    await gets(403, 'owner', `PUT /${stranger}/_alias/${alias}`);
    await gets(403, 'owner', `PUT /${index}/_alias/${name('out')}`);
    await gets(403, 'owner', `PUT /${index}/_alias/${alias}`, { index: stranger });
    await gets(403, 'owner', `PUT /${name('out')}`, { aliases: { [alias]: {} } });
    await gets(200, 'owner', `PUT /${index}/_alias/${alias}`, { filter: { term: { team: 'ours' } } });
    expect(await aliasesOf(index)).to.eql([alias]);
  });

  it('refuses lookups in alias filters and mappings, and reserved names', async () => {
    const filter = { terms: { team: { index: stranger, id: '1', path: 'team' } } };
    const lookup = {
      type: 'lookup',
      target_index: stranger,
      input_field: 'a',
      target_field: 'b',
      fetch_fields: ['*'],
    };
    await gets(403, 'owner', `PUT /${index}/_alias/${name('own')}`, { filter });
    await gets(403, 'owner', `PUT /${name()}`, { aliases: { [name('own')]: { filter } } });
    await gets(403, 'owner', `PUT /${index}/_mapping`, { runtime: { lookup } });
    await gets(403, 'MANAGE_SNAPSHOTS', 'PUT /.searchwarden-mine');
  });

  it('takes no mapping that could come to read another index, however it arrives', async () => {
    const percolator = { type: 'percolator' };
    const dynamic = (mapping) => ({ dynamic_templates: [{ any: { match: '*', mapping } }] });
    const alias = name();
    await world.index(`${alias}-000001`, { aliases: { [alias]: {} } });
    for (const mappings of [
      { properties: { 'a.q': percolator } },
      { _doc: { properties: { q: { type: ['percolator'] } } } },
      dynamic(percolator),
      dynamic({ type: '{name}' }),
      dynamic({ 't{name}': 'percolator' }),
      dynamic({ type: 'lookup', '{name}': stranger }),
    ]) {
      const index_patterns = [`${name()}-*`];
      for (const [line, body] of [
        [`PUT /${name()}`, { mappings }],
        [`PUT /${index}/_mapping`, mappings],
        [`POST /${alias}/_rollover`, { mappings }],
        [`PUT /_template/${name()}`, { index_patterns, mappings }],
        [`PUT /_index_template/${name()}`, { index_patterns, template: { mappings } }],
        [`PUT /_component_template/${name()}`, { template: { mappings } }],
      ])
        expect((await gets(403, 'owner', line, body)).error.reason).to.match(/percolator|lookup/);
    }
    await gets(200, 'owner', `PUT /${name()}`, {
      mappings: dynamic({ type: '{dynamic_type}', copy_to: '{name}_all' }),
    });
  });

  it('takes no mapping or filter as encoded text', async () => {
    const encoded = btoa('{"properties":{}}');
    for (const template of [{ mappings: encoded }, { aliases: { [name()]: { filter: encoded } } }]) {
      const { error } = await gets(400, 'owner', `PUT /_component_template/${name()}`, { template });
      expect(error.reason).to.include('must be an object');
    }
  });

  it('rolls an alias over, keeps date math, and judges the next name', async () => {
    const alias = name();
    const first = encodeURIComponent(`<${alias}-{now/y{yyyy}}-000001>`);
    await gets(200, 'owner', `PUT /${first}`, { aliases: { [alias]: { is_write_index: true } } });
    await gets(403, 'filtered', `POST /${alias}/_rollover`);
    await gets(403, 'owner', `POST /${alias}/_rollover/${name('out')}`);
    expect((await gets(200, 'owner', `POST /${alias}/_rollover`)).new_index).to.match(/-\d{4}-000002$/);
  });
}

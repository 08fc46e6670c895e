import { expect } from 'chai';

export function jobs(engine, world) {
  const { gets, name, prefix } = world;
  const isElasticsearch = engine.name === 'elasticsearch';

  it("lets a shipper keep its own lifecycle policy, and no one else's", async () => {
    const path = isElasticsearch ? '/_ilm/policy' : '/_plugins/_ism/policies';
    const user = isElasticsearch ? 'LOGSTASH' : 'owner';
    const over = (id, index) => {
      const policy = { ism_template: [{ index_patterns: [index] }] };
      world.policies[id] = isElasticsearch ? { [id]: { in_use_by: { indices: [index] } } } : { policy };
      return `PUT ${path}/${id}`;
    };
    await gets(200, user, `PUT ${path}/fresh`, { policy: {} });
    await gets(200, user, over('theirs', isElasticsearch ? `logstash-${prefix}` : name()), { policy: {} });
    await gets(403, user, over('foreign', name('out')), { policy: {} });
    const shrinking = isElasticsearch
      ? { phases: { warm: { actions: { shrink: {} } } } }
      : { states: [{ actions: [{ shrink: {} }] }] };
    await gets(403, 'filtered', `PUT ${path}/fresh`, { policy: shrinking });
  });

  it('lists policies and transforms without forbidden names, or values under field rules', async () => {
    const [theirs, foreign] = [name(), name('out')];
    const query = { term: { salary: 7001 } };
    world.policies.listed = {
      in_use_by: { indices: [theirs, foreign] },
      ism_template: [{ index_patterns: [`${theirs}*`, `${foreign}*`] }],
    };
    world.policies.job = {
      transforms: [{ source: { index: [theirs, foreign], query }, target_index: foreign }],
    };
    const [policies, transforms] = isElasticsearch
      ? ['/_ilm/policy', '/_transform']
      : ['/_plugins/_ism/policies', '/_plugins/_transform'];
    expect(await gets(200, 'owner', `GET ${policies}/listed`)).to.eql({
      in_use_by: { indices: [theirs] },
      ism_template: [{ index_patterns: [`${theirs}*`] }],
    });
    for (const [user, shown] of [
      ['owner', { query }],
      ['blinkered', {}],
    ])
      expect(await gets(200, user, `GET ${transforms}/job`)).to.eql({
        transforms: [{ source: { index: [theirs], ...shown } }],
      });
  });

  it("puts the author's filter into a transform's source", async () => {
    const source = await world.index(name(), { mappings: { properties: { team: { type: 'keyword' } } } });
    await engine.must(
      'POST',
      `/${source}/_bulk?refresh`,
      ['ours', 'theirs'].flatMap((team) => [{ index: {} }, { team }]),
    );
    const put = (status, user, index, target) =>
      isElasticsearch
        ? gets(status, user, 'PUT /_transform/t', { source: { index }, dest: { index: target }, pivot: {} })
        : gets(status, user, 'PUT /_plugins/_transform/t', {
            transform: { source_index: index, target_index: target },
          });

    const sent = await put(200, 'filtered', `${source}*`, name('own'));
    const { index, query } = sent.source ?? {
      index: sent.transform.source_index,
      query: sent.transform.data_selection_query,
    };
    const { hits } = await engine.must('POST', `/${index}/_search`, { query });
    expect(hits.hits.map(({ _source }) => _source.team)).to.eql(['ours']);
    const logs = await world.index(name('log'));
    await put(200, 'standard', logs, name('log'));
    await put(403, 'standard', logs, logs);
    await put(403, 'blinkered', source, name('own'));
    await put(403, 'owner', source, name('out'));
    await put(403, 'owner', name('out'), name('own'));
    for (const none of [[], '', null]) await put(400, 'owner', none, name('own'));
  });
}

import { expect } from 'chai';

export function definitions(engine, world) {
  const { gets, name, prefix } = world;
  it('takes only patterns that lie within their grants and outside their rules', async () => {
    for (const kind of ['_template', '_index_template']) {
      const line = `PUT /${kind}/${name()}`;
      for (const pattern of ['*', `${prefix}*`, `${prefix}in*`, '.search*'])
        await gets(403, 'owner', line, { index_patterns: [pattern] });
      await gets(403, 'filtered', line, { index_patterns: [`${name()}-*`] });
      await gets(403, 'owner', line, { index_patterns: [`${name()}-*`], ...aliased(kind, name('out')) });
      await gets(200, 'owner', line, { index_patterns: [`${name()}-*`], ...aliased(kind, '{index}-all') });
      await gets(200, 'owner', line.replace('PUT', 'DELETE'));
    }
  });

  it("keeps them from other people's templates, and from the components of those", async () => {
    const [component, template] = [name(), name()];
    await gets(200, 'owner', `PUT /_component_template/${component}`, { template: {} });
    await engine.must('PUT', `/_index_template/${template}`, {
      index_patterns: [`${name('out')}-*`],
      composed_of: [component],
    });
    await gets(403, 'owner', `PUT /_component_template/${component}`, { template: {} });
    await gets(403, 'owner', `PUT /_index_template/${template}`, { index_patterns: [`${name()}-*`] });
    await gets(403, 'owner', `DELETE /_index_template/${template}`);
    await gets(400, 'owner', `DELETE /_index_template/${prefix}*`);
    await gets(200, 'owner', `HEAD /_index_template/${template}`);
  });

  it('does not lend an API key the patterns of its owner', async () => {
    const role_descriptors = {
      narrow: { cluster: ['all'], indices: [{ names: [`${prefix}own-*`], privileges: ['all'] }] },
    };
    const put = async (more) => {
      const { encoded } = await gets(200, 'owner', 'POST /_security/api_key', { name: 'setup', ...more });
      const headers = { authorization: `ApiKey ${encoded}` };
      return (await world.sidecar.put(`/_template/${name()}`, { index_patterns: [`${name()}-*`] }, headers))
        .status;
    };
    expect([await put({}), await put({ role_descriptors })]).to.eql([200, 403]);
  });

  it("lets Datadog's Standard role shape log indexes, but not delete them", async () => {
    const index = name('log');
    await gets(200, 'standard', `PUT /_index_template/${index}`, { index_patterns: [`${index}-*`] });
    await gets(200, 'standard', `PUT /${index}`, { mappings: { properties: { host: { type: 'keyword' } } } });
    await gets(403, 'standard', `DELETE /${index}`);
  });
}

function aliased(kind, alias) {
  const definition = { aliases: { [alias]: {} } };
  return kind === '_template' ? definition : { template: definition };
}

export function pipelines(engine, world) {
  const { gets, name, prefix } = world;
  const of = (...processors) => ({ processors });
  const PLAIN = of({ set: { field: 'seen', value: true } });
  const MOVING = of({ set: { field: '_index', value: `${prefix}out-moved` } });
  const put = (status, id, definition, user = 'owner') =>
    gets(status, user, `PUT /_ingest/pipeline/${id}`, definition);

  it('stores a pipeline that moves documents, but lets nothing come to rely on it', async () => {
    const [id, index] = [name(), await world.index()];
    await put(200, id, MOVING);
    await gets(403, 'owner', `POST /${index}/_doc?pipeline=${id}`, {});
    await gets(403, 'owner', `PUT /${index}/_settings`, { index: { default_pipeline: id } });
    await gets(403, 'owner', `PUT /${name()}`, { settings: { 'index.final_pipeline': id } });
  });

  it('holds nothing against a definition that the engine rejected', async () => {
    const [misspelt, incomplete] = [name(), name()];
    await put(400, misspelt, of({ lowercas: { field: 'a' } }));
    await put(200, misspelt, of({ lowercase: { field: 'a' } }));
    await put(400, incomplete, of({ set: { field: 'a' } }));
    await put(200, incomplete, of({ set: { field: '_id', value: 'a' } }));
  });

  it('never turns a harmless pipeline into one that moves documents', async () => {
    const [id, called, named] = [name(), name(), name()];
    await put(200, id, of({ pipeline: { name: called } }));
    await put(403, id, MOVING);
    await put(403, called, MOVING);
    await gets(200, 'owner', `DELETE /_ingest/pipeline/${id}`);
    await put(403, id, MOVING);
    await engine.must('PUT', `/_template/${named}`, {
      index_patterns: [named],
      settings: { default_pipeline: named },
    });
    await put(403, named, MOVING);
    await put(200, named, PLAIN);
  });

  it('keeps approved and reserved ones as they are, and all from users under rules', async () => {
    const [approved, called] = [`${prefix}approved`, name()];
    const definition = { ...of({ pipeline: { name: called } }), description: 'Routes' };
    await engine.must('PUT', `/_ingest/pipeline/${approved}`, definition);
    await put(200, approved, definition);
    for (const id of [approved, called, 'searchwarden-router']) await put(403, id, PLAIN);
    await put(403, name(), PLAIN, 'blinkered');
    const script = { script: { lang: 'painless', source: '1' } };
    await gets(403, 'owner', `PUT /_scripts/${approved}`, script);
    await gets(200, 'owner', `PUT /_scripts/${name()}`, script);
  });

  it('simulates', async () => {
    const { docs } = await gets(200, 'owner', 'POST /_ingest/pipeline/_simulate', {
      pipeline: PLAIN,
      docs: [{ _source: {} }],
    });
    expect(docs[0].doc._source).to.eql({ seen: true });
  });

  it('holds logs_write_processors to the processors of its own pipelines', async () => {
    const id = `${prefix}scoped`;
    await put(403, id, PLAIN, 'editor');
    await put(200, id, of(), 'standard');
    await put(200, id, PLAIN, 'editor');
    for (const definition of [
      MOVING,
      of({ script: { source: 'ctx.a = 1' } }),
      of({ pipeline: { name: name() } }),
    ])
      await put(403, id, definition, 'editor');
    expect(await gets(200, 'editor', 'GET /_ingest/pipeline')).to.eql({ [id]: PLAIN });
    await gets(403, 'editor', `DELETE /_ingest/pipeline/${id}`);
  });

  it('creates, rolls over and deletes a data stream', async () => {
    const stream = name();
    await gets(200, 'owner', `PUT /_index_template/${stream}`, { index_patterns: [stream], data_stream: {} });
    await gets(200, 'owner', `PUT /_data_stream/${stream}`);
    await gets(200, 'owner', `POST /${stream}/_rollover`);
    await gets(403, 'filtered', `DELETE /_data_stream/${stream}`);
    await gets(200, 'owner', `DELETE /_data_stream/${stream}`);
  });
}

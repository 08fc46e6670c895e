// Every row of the metadata and administration tables, asked beside a forbidden index, a hidden field and masks.
import { expect } from 'chai';
import { clusterGroups } from '../../src/proxy/cluster/routes.ts';
import { metadataGroups } from '../../src/proxy/metadata/routes.ts';
import { statementGroup } from '../../src/proxy/statements/routes.ts';
import { lackingModules, startSidecar, uniquePrefix, usersFile, withModules } from '../support/index.ts';

/** The forbidden index and alias, the hidden field, and what the clear values of masked fields start with. */
const SECRETS = { plain: /vault|council/, masked: /vault|council|salary|zinc/ };

const keyword = { type: 'keyword' };
const MAPPINGS = {
  _meta: { example: 'zinc-note' },
  dynamic_templates: [{ rest: { match: 'mail_*', mapping: { ...keyword, null_value: 'zinc-template' } } }],
  properties: {
    team: { ...keyword, null_value: 'nobody' },
    salary: { type: 'long' },
    mail: { ...keyword, null_value: 'zinc-null', meta: { usual: 'zinc-meta' } },
  },
};
const FILTERS = [
  { term: { mail: 'zinc-term' } },
  { query_string: { query: 'zinc' } },
  { multi_match: { query: 'zinc', fields: ['ma*'] } },
  { bool: { must_not: { terms: { mail_unmapped: ['zinc-later'] } } } },
  { wrapper: { query: btoa('{"term":{"mail":"x"}}') } },
];

/** Each is tried on every row that takes it. */
const PARAMETERS =
  `level=shards level=indices expand_wildcards=all include_defaults=true detailed=true fields=*
  include_disk_info=true include_yes_decisions=true flat_settings=true status=all h=* explain=true`.split(
    /\s+/,
  );

/** Inside a `describe`: the indices, templates and snapshot, and a sidecar. */
function useWorld(engine) {
  const prefix = uniquePrefix('sweep');
  const [mine, copy, restored, scratch, vault] = ['in-a', 'in-copy', 'in-back', 'in-new', 'vault'].map(
    (name) => prefix + name,
  );
  const [shared, foreign] = [`${prefix}shared`, `${prefix}foreign`];
  const snapshot = `/_snapshot/${shared}/${shared}`;
  const template = {
    mappings: MAPPINGS,
    aliases: { [`${prefix}council`]: {}, [`${mine}-all`]: { filter: FILTERS[0] } },
  };
  let sidecar;

  before(async () => {
    const hasConstants = (await lackingModules(engine, ['constant-keyword'])).length === 0;
    const constants = hasConstants && { firm: { type: 'constant_keyword', value: 'zinc-ltd' } };
    const put = (path, body) => engine.must('PUT', path, body);
    await put(`/_ingest/pipeline/${shared}`, { processors: [] });
    await put(`/${vault}`, {
      settings: { default_pipeline: shared, 'blocks.write': true },
      aliases: { [`${prefix}council`]: {} },
    });
    await put(`/${mine}`, {
      settings: { number_of_replicas: 0 },
      mappings: { ...MAPPINGS, properties: { ...MAPPINGS.properties, ...constants } },
      aliases: {
        ...Object.fromEntries(FILTERS.map((filter, n) => [`${mine}-${n}`, { filter, routing: 'zinc' }])),
        [`${mine}-ours`]: { filter: { bool: { filter: [{ term: { team: 'ours' } }] } } },
      },
    });
    await put(`/${vault}/_clone/${copy}`, { settings: { number_of_replicas: 0, default_pipeline: '_none' } });
    await put(`/_snapshot/${shared}`, { type: 'fs', settings: { location: prefix } });
    await put(`${snapshot}?wait_for_completion=true`, { indices: [mine, vault] });
    await engine.must('POST', `${snapshot}/_restore?wait_for_completion=true`, {
      indices: vault,
      rename_pattern: '.+',
      rename_replacement: restored,
      include_aliases: false,
      index_settings: { number_of_replicas: 0 },
    });
    const index_patterns = [`${prefix}in-t*`, `${vault}-*`];
    await put(`/_component_template/${shared}`, { template });
    await put(`/_template/${shared}`, { index_patterns, ...template });
    await put(`/_template/${foreign}`, { index_patterns: [`${vault}*`] });
    await put(`/_index_template/${shared}`, { index_patterns, composed_of: [shared], priority: 7 });
    await put(`/_index_template/${foreign}`, { index_patterns: [`${vault}*`], priority: 8 });

    const role = (rules) => {
      const list = (kind) => [
        { [`${kind}_patterns`]: [`${prefix}in-*`], allowed_actions: ['*'], ...rules },
        { [`${kind}_patterns`]: [`${prefix}own-*`], allowed_actions: ['*'] },
      ];
      return {
        cluster_permissions: ['*'],
        index_permissions: list('index'),
        alias_permissions: list('alias'),
        data_stream_permissions: list('data_stream'),
      };
    };
    sidecar = await startSidecar({
      upstream: engine,
      files: {
        'sg_roles.yml': {
          plain: role(),
          masked: role({ fls: ['~salary'], masked_fields: ['mail*', 'firm'] }),
        },
        'sg_internal_users.yml': usersFile({ plain: ['plain'], masked: ['masked'] }),
      },
    });
  });
  after(async () => {
    await sidecar?.stop();
    const made = await engine.must('GET', `/_cat/indices/${prefix}*?format=json`);
    await engine.delete(`/${made.map(({ index }) => index).join()}`);
    for (const kind of ['index_template', 'template', 'component_template', 'snapshot', 'ingest/pipeline'])
      await engine.delete(`/_${kind}/${prefix}*`);
  });

  const ask = (user, line, body) => sidecar.as(user).request(...line.split(' '), body);
  async function gets(status, user, line, body) {
    const reply = await ask(user, line, body);
    expect(reply.status, `${line}: ${reply.text}`).to.equal(status);
    expect(`${reply.text} ${reply.headers.warning}`, line).not.to.match(SECRETS[user]);
    return reply.json;
  }

  /** What a path's variables are filled with. A row with a new variable fails until it is listed. */
  function valuesFor(variable, isReading) {
    const values = {
      index: isReading ? [`${prefix}*`, `${mine}-0`] : [scratch],
      name: isReading ? [`${prefix}*`, shared, `${prefix}in-t1`] : [shared],
      alias: [`${scratch}-alias`],
      target: [`${scratch}-2`],
      id: [shared],
      repository: [shared],
      snapshot: [shared],
      block: ['write'],
      context: ['score'],
      metric: ['_all'],
      metrics: ['_all'],
      pools: ['*'],
      _nodes: ['_all'],
      _metrics: ['_all'],
      _index_metrics: ['_all'],
      _fields: ['*'],
      _task: ['gone:1'],
      '_rest...': ['info'],
    }[variable];
    expect(values, `values for {${variable}}`).to.be.an('array');
    return values;
  }

  function pathsFor(path, isReading) {
    const [found, variable] = /\{(.*?)\}/.exec(path) ?? [];
    if (!found) return [path];
    return valuesFor(variable, isReading).flatMap((value) => pathsFor(path.replace(found, value), isReading));
  }

  /** Without these, a request would act on all of the engine, which other tests share. */
  const BODIES = [[/^(PUT|POST) \/_snapshot\/[^/]+\/\{/, { indices: `${prefix}*` }]];
  const QUERIES = [[/_cancel$/, 'actions=none']];
  const SKIPPED = /^POST \/_[is]lm\/(stop|_execute_retention)$/;

  const rows = [...metadataGroups, ...clusterGroups]
    .flatMap(({ routes }) => routes)
    .filter(
      (route) => !statementGroup.routes.includes(route) && (route.engine ?? engine.name) === engine.name,
    )
    .flatMap((route) => route.methods.map((method) => ({ route, method })));
  const stageOf = ({ route, method }) =>
    method === 'GET' || route.changes === 'nothing' ? 'read' : method === 'DELETE' ? 'delete' : 'change';

  async function sweep(stage) {
    const leaks = [];
    let [asked, answered] = [0, 0];
    for (const { route, method } of rows.filter((row) => stageOf(row) === stage)) {
      const taken = PARAMETERS.filter((pair) => route.parameters?.includes(pair.split('=')[0]));
      for (const path of route.paths.filter((each) => !SKIPPED.test(`${method} ${each}`))) {
        const pick = (table) => table.find(([pattern]) => pattern.test(`${method} ${path}`))?.[1];
        const queries = new Set([
          pick(QUERIES),
          ...(stage === 'read' ? [taken.join('&'), ...taken.slice(0, 2)] : []),
        ]);
        const urls = pathsFor(path, stage === 'read').flatMap((filled) =>
          [...queries].map((query) => (query ? `${filled}?${query}` : filled)),
        );
        for (const url of new Set(urls)) {
          for (const user of ['masked', 'plain']) {
            const { status, text, headers } = await ask(user, `${method} ${url}`, pick(BODIES));
            const [leak] =
              new RegExp(`.{0,60}(${SECRETS[user].source}).{0,20}`).exec(`${text} ${headers.warning}`) ?? [];
            if (leak) leaks.push(`${user}: ${method} ${url}: ${leak}`);
            expect(text, `${method} ${url}`).not.to.include('searchwarden_exception');
            asked++;
            if (status !== 403) answered++;
          }
        }
      }
    }
    expect(leaks).to.eql([]);
    expect(answered / asked, 'the share that was not refused').to.be.above(0.5);
  }

  return { prefix, mine, copy, vault, shared, foreign, snapshot, ask, gets, sweep };
}

export function sweepReads(engine) {
  const { prefix, mine, copy, vault, shared, foreign, snapshot, ask, gets, sweep } = useWorld(engine);
  const shard = { shard: 0, primary: true };

  it('keeps what is harmless in a mapping and an alias', async () => {
    const { aliases, mappings } = (await gets(200, 'masked', `GET /${mine}`))[mine];
    expect(mappings.properties).to.deep.include({ team: MAPPINGS.properties.team, mail: keyword });
    expect(mappings.dynamic_templates).to.eql([{ rest: { match: 'mail_*', mapping: keyword } }]);
    expect(Object.keys(aliases).filter((name) => aliases[name].filter)).to.eql([`${mine}-ours`]);
    expect(await gets(200, 'plain', `GET /${mine}`)).to.eql(await engine.must('GET', `/${mine}`));
  });

  it('explains the shards of their indices, and of no other', async () => {
    const line = 'POST /_cluster/allocation/explain?include_disk_info=true';
    expect((await gets(200, 'plain', line, { index: mine, ...shard })).current_state).to.equal('started');
    expect((await ask('plain', line, { index: vault, ...shard })).status).to.equal(403);
    await gets(400, 'plain', line);
    await engine.must('PUT', `/${copy}/_settings`, { number_of_replicas: 1 });
    expect(await gets(200, 'plain', line)).to.include({ index: copy, primary: false });
    const commands = [{ cancel: { index: vault, shard: 0, node: 'any' } }];
    expect((await ask('plain', 'POST /_cluster/reroute?dry_run=true', { commands })).status).to.equal(403);
  });

  it('lists the templates that apply to their indices', async () => {
    const { index_templates } = await gets(200, 'plain', `GET /_index_template/${prefix}*`);
    expect(index_templates.map(({ index_template }) => index_template.index_patterns)).to.eql([
      [`${prefix}in-t*`],
    ]);
    expect((await gets(200, 'plain', `GET /_template/${shared}`))[shared].mappings).to.eql(MAPPINGS);
    expect(await gets(200, 'plain', `GET /_cat/templates/${prefix}*?format=json&h=name`)).to.eql([
      { name: shared },
      { name: shared },
    ]);
    for (const kind of ['template', 'index_template']) await gets(404, 'plain', `GET /_${kind}/${foreign}`);
    await gets(403, 'plain', `POST /_index_template/_simulate/${foreign}`);
  });

  it("lends no masked value to an index of the user's own", async () => {
    const body = { index_patterns: [`${prefix}own-t*`], composed_of: [shared] };
    await gets(200, 'masked', 'POST /_index_template/_simulate', body);
    const { error } = await gets(403, 'masked', `PUT /_index_template/${prefix}own`, body);
    expect(error.reason).to.include('holds values');
  });

  it('withholds forbidden names from errors and warnings', async () => {
    const index_patterns = [`${prefix}in-t1*`];
    const { error } = await gets(400, 'plain', `PUT /_index_template/${prefix}clash`, {
      index_patterns,
      priority: 7,
    });
    expect(error.reason).to.include(`${prefix}in-t*`).and.include('(withheld)');
    await gets(200, 'plain', `PUT /_index_template/${prefix}above`, { index_patterns, priority: 9 });
    await engine.must('DELETE', `/_index_template/${prefix}above`);
  });

  it('names only their indices in a snapshot that they take', async () => {
    const reply = await gets(200, 'plain', `PUT ${snapshot}2?wait_for_completion=true`, {
      indices: `${prefix}v*,${mine}`,
    });
    expect(reply.snapshot.indices).to.eql([mine]);
  });

  withModules(engine, ['constant-keyword'], () => {
    it('quotes no masked constant when it rejects a document', async () => {
      await gets(400, 'masked', `POST /${mine}/_doc`, { firm: 'other' });
      await gets(400, 'masked', `PUT /${mine}/_doc/1`, { firm: 'other' });
    });
  });

  it('tells no secret on any route that can read', () => sweep('read'));
}

/** These leave little of their world. */
export function sweepChanges(engine) {
  const { sweep } = useWorld(engine);

  it('tells no secret on any route that can change, or delete what was made', async () => {
    await sweep('change');
    await sweep('delete');
  });
}

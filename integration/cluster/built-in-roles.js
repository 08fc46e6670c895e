import { expect } from 'chai';
import { onlyOn } from '../support/index.ts';

export function builtInRoles(engine, world) {
  const { gets, passes, name, prefix } = world;
  let stranger;
  before(async () => {
    stranger = await world.index(name('out'));
  });

  async function owns(user, index) {
    await gets(200, user, `PUT /${index}`, { settings: { number_of_replicas: 0 } });
    await gets(201, user, `PUT /${index}/_doc/1?refresh=true`, { a: 1 });
    expect((await gets(200, user, `GET /${index}/_count`)).count).to.equal(1);
    await gets(403, user, `DELETE /${stranger}`);
  }

  it('SGS_ALL_ACCESS does anything', async () => {
    await gets(200, 'ALL_ACCESS', `DELETE /${await world.index(name('out'))}`);
  });

  it('SGS_OWN_INDEX keeps the index of its name', () => owns(`${prefix}me`, `${prefix}me`));

  it('SGS_LOGSTASH sets itself up, and ships', async () => {
    for (const base of [`logstash-${prefix}`, `filebeat-${prefix}`]) {
      await gets(200, 'LOGSTASH', `PUT /_ingest/pipeline/${base}`, { processors: [] });
      const template = { settings: { default_pipeline: base }, aliases: { [`${base}all`]: {} } };
      await gets(200, 'LOGSTASH', `PUT /_index_template/${base}`, { index_patterns: [`${base}*`], template });
      await owns('LOGSTASH', `${base}1`);
    }
    await gets(403, 'LOGSTASH', `PUT /_template/${name()}`, { index_patterns: ['log*'] });
  });

  it('SGS_KIBANA_SERVER migrates its own indices', async () => {
    const [alias, index] = [`.kibana_${prefix}`, `.kibana_${prefix}_001`];
    await gets(200, 'KIBANA_SERVER', `PUT /_index_template/${prefix}kibana`, {
      index_patterns: [`${alias}_1*_*`],
    });
    await owns('KIBANA_SERVER', index);
    await gets(200, 'KIBANA_SERVER', `PUT /${index}/_block/write`);
    await gets(
      200,
      'KIBANA_SERVER',
      `POST /${index}/_clone/${alias}_002?wait_for_active_shards=1&timeout=300s`,
    );
    const actions = [{ remove_index: { index } }, { add: { index: `${alias}_002`, alias } }];
    await gets(200, 'KIBANA_SERVER', 'POST /_aliases?timeout=300s', { actions });
    await gets(403, 'KIBANA_SERVER', `PUT /${stranger}/_alias/${alias}`);
  });

  for (const variant of ['', '_NO_DEFAULT_TENANT', '_NO_GLOBAL_TENANT', '_NO_MT']) {
    it(`SGS_KIBANA_USER${variant} makes multi-requests, and gets no data or administration by them`, async () => {
      const user = `KIBANA_USER${variant}`;
      const { responses } = await gets(200, user, 'POST /_msearch', [{ index: stranger }, {}]);
      expect(responses[0].status).to.equal(403);
      await gets(403, user, `PUT /${stranger}/_alias/.kibana`);
    });
  }

  it('SGS_READALL reads, and SGS_READALL_AND_MONITOR watches too', async () => {
    for (const [user, status] of [
      ['READALL', 403],
      ['READALL_AND_MONITOR', 200],
    ]) {
      await gets(200, user, `GET /${stranger}/_search`);
      await gets(status, user, 'GET /_tasks');
      await gets(403, user, `POST /${stranger}/_close`);
    }
  });

  it('SGS_XP_MONITORING sends and reads monitoring data', async () => {
    await gets(200, 'XP_MONITORING', `PUT /.monitor-${prefix}`);
    await gets(200, 'XP_MONITORING', `GET /.monitor-${prefix}/_search`);
    await gets(403, 'XP_MONITORING', `GET /${stranger}/_search`);
  });

  for (const [user, family] of [
    ['XP_ALERTING', '_watcher/stats'],
    ['XP_MACHINE_LEARNING', '_ml/info'],
  ]) {
    it(`SGS_${user} reads everything, and so may run jobs`, async () => {
      await gets(200, user, `GET /${stranger}/_search`);
      await gets(403, 'owner', `GET /${family}`);
    });
  }

  onlyOn(engine, 'elasticsearch', () => {
    it('SGS_XP_MONITORING reaches the route for monitoring data', () =>
      passes('XP_MONITORING', 'POST /_monitoring/bulk?system_id=kibana&system_api_version=7&interval=10s', [
        { index: { _type: 'kibana_stats' } },
        {},
      ]));
    it('SGS_XP_ALERTING reaches Watcher', () => passes('XP_ALERTING', 'GET /_watcher/stats'));
    it('SGS_XP_MACHINE_LEARNING reaches machine learning', () =>
      passes('XP_MACHINE_LEARNING', 'GET /_ml/info'));
  });

  it('lets no job write where its author may not', async () => {
    await gets(403, 'XP_ALERTING', 'PUT /_watcher/watch/w', {
      actions: { copy: { index: { index: stranger } } },
    });
    await gets(403, 'XP_MACHINE_LEARNING', 'PUT /_ml/data_frame/analytics/a', { dest: { index: stranger } });
  });
}

import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { documented } from '../../test/api/openapi.js';
import { forgetStored } from '../management/support.js';
import { openTail, put, TAIL } from './support.js';
import {
  eachEngine,
  eventually,
  PASSWORD,
  SEARCHWARDEN,
  startProcess,
  startSidecar,
  uniquePrefix,
  usersFile,
  withModules,
} from '../support/index.ts';

const LOGS = '/_searchwarden/logs';
const API = '/_searchguard/api';

eachEngine('tails, log searches and snapshots without logs.yml', (engine) => {
  const prefix = uniquePrefix('tail');
  const role = (allowed_actions, rules = {}) => ({
    index_permissions: [{ index_patterns: [`${prefix}*`], allowed_actions, ...rules }],
    data_stream_permissions: [{ data_stream_patterns: [`${prefix}*`], allowed_actions, ...rules }],
    alias_permissions: [{ alias_patterns: [`${prefix}*`], allowed_actions, ...rules }],
  });
  const team = (name) => ({ dls: JSON.stringify({ term: { 'team.keyword': name } }) });
  const opened = [];
  const made = [];
  let sidecar, as;

  async function tail(user, parameters, options) {
    opened.push(await openTail(sidecar, user, parameters, options));
    return opened.at(-1);
  }
  async function create(name, settings = {}, aliases = {}) {
    made.push(prefix + name);
    await engine.must('PUT', `/${prefix}${name}`, {
      settings: { number_of_replicas: 0, ...settings },
      aliases,
    });
    return prefix + name;
  }

  before(async () => {
    const roles = {
      all: role(['SGS_READ', TAIL]),
      tail_only: role([TAIL]),
      read_only: role(['SGS_READ', `-${TAIL}`]),
      cart: role(['SGS_READ', TAIL], { ...team('cart'), fls: ['~card'], masked_fields: ['email'] }),
    };
    const users = Object.fromEntries(Object.keys(roles).map((name) => [name, [name]]));
    const files = {
      'sg_roles.yml': roles,
      'sg_internal_users.yml': usersFile({ ...users, admin: ['SGS_ALL_ACCESS'] }),
    };
    sidecar = await startSidecar({ upstream: engine, files, flags: ['--stall-timeout', '100'] });
    as = documented(sidecar).as;
  });
  afterEach(() => opened.splice(0).forEach((each) => each.close()));
  after(async () => {
    await sidecar?.stop();
    await forgetStored(engine);
    await engine.delete(`/${made}?ignore_unavailable=true`);
  });

  describe('a tail', () => {
    it('gives what becomes searchable, once, whatever its timestamp or shard', async () => {
      const index = await create('once', { number_of_shards: 3, refresh_interval: -1 });
      await put(engine, index, { old: {} });
      await engine.must('PUT', `/${index}/_doc/unrefreshed`, {});
      const live = await tail('tail_only', { index });
      const many = Array.from({ length: 900 }, (_, n) => [`d${n}`, { '@timestamp': '2001-01-01T00:00:00Z' }]);
      await put(engine, index, Object.fromEntries(many));
      await live.until(901);
      await put(engine, index, { last: {} });
      await eventually(() => live.ids().includes('last'));
      expect(live.ids()).to.have.members(['unrefreshed', ...many.map(([id]) => id), 'last']);
    });

    it('applies the filter, fields and masks, and the query in any syntax', async () => {
      const index = await create('rules');
      const lucene = await tail('cart', { index, q: 'level:error OR card:4111' });
      const splunk = await tail('cart', { index, q: 'level=error OR card=4111', syntax: 'splunk' });
      const secret = { card: '4111', email: 'ann@example.com' };
      await put(engine, index, {
        foreign: { team: 'bank', level: 'error' },
        quiet: { team: 'cart', level: 'info', ...secret },
        loud: { team: 'cart', level: 'error', ...secret },
      });
      for (const live of [lucene, splunk]) {
        await live.until(1);
        expect(live.ids()).to.deep.equal(['loud']);
        expect(live.hits[0]).to.have.all.keys('_index', '_id', '_source');
        expect(live.hits[0]._source).to.have.all.keys('team', 'level', 'email');
        expect(live.hits[0]._source.email).to.match(/^[\da-f]{64}$/);
      }
    });

    it('follows a rollover, a recreated index and the filter of an alias', async () => {
      const alias = `${prefix}rolling`;
      await create('roll-000001', {}, { [alias]: { is_write_index: true } });
      const index = await create(
        'again',
        {},
        { [`${prefix}errors`]: { filter: { match: { level: 'error' } } } },
      );
      await put(engine, index, { a: { level: 'error' }, b: {} });
      const [rolling, errors] = [
        await tail('all', { index: alias }),
        await tail('all', { index: `${prefix}errors` }),
      ];
      const again = await tail('admin', { index });
      made.push(`${prefix}roll-000002`);
      await engine.must('POST', `/${alias}/_rollover`);
      await put(engine, alias, { rolled: {} });
      await put(engine, index, { info: { level: 'info' }, error: { level: 'error' } });
      await Promise.all([rolling.until(1), errors.until(1), again.until(2)]);
      expect([rolling.ids(), errors.ids()]).to.deep.equal([['rolled'], ['error']]);
      await engine.must('DELETE', `/${index}`);
      await put(engine, index, { reborn: {} });
      await again.until(3);
      expect(again.ids()).to.deep.equal(['info', 'error', 'reborn']);
    });

    it('refuses a reader without the tail action, and a query that cannot be read', async () => {
      const index = await create('refused');
      expect((await tail('read_only', { index })).json.error.reason).to.include(TAIL);
      expect((await tail('all', { index, q: 'a AND (' })).status).to.equal(400);
      expect((await tail('all', { index, q: 'a | b', syntax: 'sumo' })).json.error.reason).to.include(
        'column 3',
      );
    });

    it('narrows with its role, and ends with its user', async () => {
      const index = await create('changes');
      const admin = sidecar.as('admin');
      await admin.must('PUT', `${API}/roles/changing`, role([TAIL]));
      await admin.must('PUT', `${API}/internalusers/bo`, {
        password: PASSWORD,
        search_guard_roles: ['changing'],
      });
      const live = await tail('bo', { index });
      await admin.must('PUT', `${API}/roles/changing`, role([TAIL], team('cart')));
      await put(engine, index, { bank: { team: 'bank' }, cart: { team: 'cart' } });
      await live.until(1);
      await admin.must('DELETE', `${API}/internalusers/bo`);
      await live.closed;
      expect([live.ids(), live.end.map(({ status }) => status)]).to.deep.equal([['cart'], [401]]);
    });

    it('prints escapes in a terminal as text', async () => {
      const index = await create('cli');
      const [node, main] = SEARCHWARDEN;
      const env = { SEARCHWARDEN_PASSWORD: PASSWORD };
      const cli = await startProcess(node, [main, 'tail', '--url', sidecar.url, '--user', 'all', index], {
        env,
      });
      try {
        await eventually(() => cli.output().includes('Following'), 90_000);
        await put(engine, index, { a: { message: 'red \x1b[31m\x9b\nnext' } });
        await eventually(() => cli.output().includes('next'));
        expect(cli.output()).to.include(`${index}  red \\u001b[31m\\u009b\\u000anext\n`);
      } finally {
        await cli.stop();
      }
    });

    withModules(engine, ['data-streams'], () => {
      it('follows a data stream from its creation through a rollover', async () => {
        const stream = `${prefix}stream`;
        const write = (id) =>
          engine.must('PUT', `/${stream}/_create/${id}?refresh`, { '@timestamp': 0, team: 'cart' });
        await engine.must('PUT', `/_index_template/${stream}`, { index_patterns: [stream], data_stream: {} });
        const live = await tail('cart', { index: `${stream}*` });
        await write('first');
        await engine.must('POST', `/${stream}/_rollover`);
        await write('second');
        await live.until(2);
        await engine.must('DELETE', `/_data_stream/${stream}`);
        await engine.must('DELETE', `/_index_template/${stream}`);
        expect(live.ids()).to.have.members(['first', 'second']);
      });
    });

    it('tells a slow reader how many hits it missed', async () => {
      const index = await create('slow', { refresh_interval: -1 });
      await engine.must('PUT', `/${index}/_mapping`, { dynamic: false });
      const slow = await tail('all', { index }, { isPaused: true });
      const quick = await tail('all', { index });
      // Several times what the sockets between can hold.
      const large = { message: 'x'.repeat(20_000) };
      await put(engine, index, Object.fromEntries(Array.from({ length: 1500 }, (_, n) => [n, large])));
      await eventually(() => quick.hits.length === 1500 || quick.missed.length > 0, 90_000);
      await sleep(5500);
      slow.read();
      await eventually(
        () => slow.hits.length + slow.missed.reduce((sum, { count }) => sum + count, 0) === 1500,
      );
      expect(slow.missed).to.not.have.length(0);
    });
  });

  describe('searches', () => {
    const index = `${prefix}search`;
    const at = (minute) => ({ '@timestamp': `2026-01-01T00:0${minute}:00Z` });
    const ids = ({ json, text }) => json.hits?.map(({ _id }) => _id) ?? text;
    const search = (user, body) => as(user).post(`${LOGS}/search`, { index, ...body });

    before(async () => {
      await create('search');
      await put(engine, index, {
        a: { ...at(1), team: 'cart', host: 'web 1', message: 'timed out', card: '4111', email: 'a@x' },
        b: { ...at(3), team: 'cart', host: 'web2', message: 'fine', card: '5500', email: 'b@x' },
        c: { ...at(3), team: 'bank', host: 'vault', message: 'timed out', card: '4111' },
      });
    });

    it('gives the newest first, with a histogram of the asked span', async () => {
      const reply = await search('cart', {
        from: '2026-01-01T00:00:00Z',
        to: '2026-01-01T00:04:00Z',
        buckets: 5,
      });
      expect([reply.json.total, ids(reply)]).to.deep.equal([2, ['b', 'a']]);
      expect(reply.json.histogram.buckets.map(({ count }) => count)).to.deep.equal([0, 1, 0, 1, 0]);
      expect((await search('cart', { from: 'now-1m', to: 'now' })).json).to.include({ total: 0 });
      expect((await search('cart', { index: `${prefix}none*`, from: 'now-1m' })).json).to.include({
        total: 0,
      });
    });

    const spellings = {
      lucene: (field, value) => `${field}:"${value}"`,
      sumo: (field, value) => `${field}="${value}"`,
      datadog: (field, value) => `${field}:"${value}"`,
      splunk: (field, value) => `${field}="${value}"`,
      guance: (field, value) => `\`${field}\` IN ['${value}']`,
    };
    for (const [syntax, test] of Object.entries(spellings)) {
      it(`finds no hidden or masked value in the syntax ${syntax}`, async () => {
        const found = async (q) => ids(await search('cart', { q, syntax, buckets: 0 }));
        expect(await found(test('host', 'web2'))).to.deep.equal(['b']);
        for (const [field, value] of Object.entries({ card: '4111', email: 'a@x' })) {
          expect(await found(test(field, value))).to.deep.equal([]);
          expect(await found(`NOT ${test(field, value)}`)).to.deep.equal(
            await found(`NOT ${test(field, 'no')}`),
          );
        }
      });

      it(`generates a filter in the syntax ${syntax} that previews its values`, async () => {
        const asked = {
          syntax,
          field: 'host',
          values: ['web 1', 'vault', 'a" OR "b\\'],
          filter: test('message', 'fine'),
        };
        const { filter } = (await as('cart').post('/_searchwarden/filters/generate', asked)).json;
        const reply = await as('cart').post('/_searchwarden/filters/preview', { index, syntax, filter });
        expect(ids(reply)).to.deep.equal(['b', 'a']);
      });
    }

    it('generates no filter that would mean something else', async () => {
      for (const fault of [{ values: ['web*'] }, { field: 'a OR b' }, { filter: 'a) OR (b' }]) {
        const reply = await as('cart').post('/_searchwarden/filters/generate', {
          field: 'host',
          values: ['x'],
          ...fault,
        });
        expect(reply.status, reply.text).to.equal(400);
      }
    });

    it('offers only their own fields and values', async () => {
      const ask = async (name, body) =>
        (await as('cart').post(`/_searchwarden/filters/${name}`, { index, ...body })).json;
      expect((await ask('fields')).fields.map(({ name }) => name)).to.deep.equal(['host', 'message', 'team']);
      expect((await ask('values', { field: 'team', seconds: 0 })).values).to.deep.equal([
        { value: 'cart', count: 2 },
      ]);
      expect((await ask('values', { field: 'team' })).values).to.deep.equal([]);
      expect((await ask('values', { field: 'card', seconds: 0 })).values).to.deep.equal([]);
    });

    it('says which tests of a query the mapping cannot answer exactly', async () => {
      expect((await search('all', { q: 'message=x*', syntax: 'splunk' })).json.inexact).to.have.length(1);
    });

    it("shares a snapshot under both users' rules, which the viewer can only narrow", async () => {
      const share = async (user, q) =>
        (await as(user).post(`${LOGS}/snapshots`, { name: 'n', index, q })).json.id;
      const view = (user, id, body = {}) => as(user).post(`${LOGS}/snapshots/${id}/search`, body);
      const [ofCart, ofAll] = [await share('cart', ''), await share('all', 'timed')];
      const whole = await view('admin', ofCart);
      expect(ids(whole)).to.deep.equal(['b', 'a']);
      expect(whole.text).to.not.match(/4111|a@x/);
      expect(ids(await view('admin', ofCart, { q: 'card:4111 OR team:bank' }))).to.deep.equal([]);
      expect(ids(await view('cart', ofAll, { q: 'fine OR timed' }))).to.deep.equal(['a']);
      expect((await view('tail_only', ofAll)).status).to.equal(403);
      expect((await view('all', ofAll, { index: '*' })).status).to.equal(400);

      expect((await as('cart').get(`${LOGS}/snapshots`)).json.snapshots.map(({ id }) => id)).to.deep.equal([
        ofCart,
      ]);
      expect((await as('all').delete(`${LOGS}/snapshots/${ofCart}`)).status).to.equal(403);
      expect((await as('cart').delete(`${LOGS}/snapshots/${ofCart}`)).status).to.equal(200);
      expect((await as('all').get(`${LOGS}/snapshots/${ofCart}`)).status).to.equal(404);
    });

    it("keeps a snapshot's filter when the sharer's role loses it", async () => {
      const admin = sidecar.as('admin');
      await admin.must('PUT', `${API}/roles/loosening`, role(['SGS_READ'], team('bank')));
      await admin.must('PUT', `${API}/internalusers/cy`, {
        password: PASSWORD,
        search_guard_roles: ['loosening'],
      });
      const { id } = await sidecar.as('cy').must('POST', `${LOGS}/snapshots`, { name: 'n', index });
      await admin.must('PUT', `${API}/roles/loosening`, role(['SGS_READ']));
      expect(ids(await admin.post(`${LOGS}/snapshots/${id}/search`, {}))).to.deep.equal(['c']);
    });
  });

  describe('on SIGTERM', () => {
    it('closes its tails and exits', async () => {
      const leaving = await startSidecar({ upstream: engine, folder: sidecar.folder });
      const live = await openTail(leaving, 'all', { index: `${prefix}*` });
      expect(live.status).to.equal(200);
      expect(await leaving.stop('SIGTERM')).to.equal(0);
      await live.closed;
    });
  });
});

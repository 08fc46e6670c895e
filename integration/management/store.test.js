// The store is deleted, closed and restored here, so each engine is the suite's own.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { documented } from '../../test/api/openapi.js';
import { forgetStored } from './support.js';
import {
  chosenEngines,
  client,
  eventually,
  onlyOn,
  startEngine,
  startSidecar,
  tempFolder,
  usersFile,
  writeFiles,
} from '../support/index.ts';

const API = '/_searchguard/api';
const STORE = '/_searchwarden/store';
const WHO = '/_searchguard/authinfo';
const FILES = {
  'sg_internal_users.yml': usersFile({ admin: ['SGS_ALL_ACCESS'], ops: ['ops'], ann: [], bo: [], cy: [] }),
  'sg_roles.yml': { ops: { cluster_permissions: ['searchwarden:admin/manage'] } },
};
const STORED_ADMIN = usersFile({ chief: ['SGS_ALL_ACCESS'] }).chief;

const linesOf = (text) => text.match(/^\{.*\}$/gm).map((line) => JSON.parse(line));
const stateOf = async (sidecar) => (await sidecar.get('/_searchguard/health')).json.details.store;
const reaches = (state, ...sidecars) =>
  eventually(async () => {
    // Connections go to the workers in turn.
    for (const sidecar of [...sidecars, ...sidecars]) expect(await stateOf(sidecar)).to.equal(state);
  }, 60_000);

/** The status that each gets: a user by name, or an API key. */
async function signIns(sidecar, ...callers) {
  const ask = (caller) =>
    caller.encoded
      ? sidecar.get(WHO, undefined, { authorization: `ApiKey ${caller.encoded}` })
      : sidecar.as(caller).get(WHO);
  return (await Promise.all(callers.map(ask))).map(({ status }) => status);
}

for (const name of chosenEngines()) {
  describe(`faults of the store (${name})`, () => {
    const auditLog = join(tempFolder(), 'audit.log');
    let engine, folder, one, two, late, admin;
    let backups = 0;
    /** For what does not depend on the kind of engine. */
    const itOnce = (title, test) => onlyOn({ name }, chosenEngines()[0], () => it(title, test));

    const start = (options) => startSidecar({ upstream: engine, folder, ...options });
    const startLate = async (options) => (late = await start({ until: 'listening', ...options }));
    const block = (user) =>
      admin.put(`${API}/blocks/${user}`, { type: 'name', value: [user], verdict: 'disallow' });
    const newKey = () => admin.must('POST', '/_security/api_key', { name: 'key' });
    const storedDocument = async () => (await engine.must('GET', '/.searchwarden/_doc/policy'))._source;
    const knowsOfBlock = (user, sidecar) =>
      eventually(async () => expect(await signIns(sidecar, user)).to.deep.equal([401]));

    async function backUp() {
      const snapshot = `store-${++backups}`;
      const reply = await admin.must('PUT', `/_snapshot/backups/${snapshot}?wait_for_completion=true`, {
        indices: '.searchwarden,.searchwarden-records',
        ignore_unavailable: true,
        include_global_state: false,
      });
      expect(reply.snapshot.indices).to.include('.searchwarden');
      return { repository: 'backups', snapshot };
    }

    async function repair(step, body, method = 'POST') {
      const { status, json, text } = await admin.request(method, `${STORE}/${step}`, body);
      expect(status, text).to.equal(200);
      return json;
    }

    before(async function () {
      this.timeout(0);
      engine = await startEngine(name, { heap: '512m' });
      await engine.must('PUT', '/_snapshot/backups', { type: 'fs', settings: { location: 'backups' } });
      folder = writeFiles(FILES);
      [one, two] = await Promise.all([
        start({ flags: ['--audit-log', auditLog, '--metrics-listen', '127.0.0.1:0'] }),
        start(),
      ]);
      admin = documented(one).as('admin');
    });
    beforeEach('a new store that blocks ann', async () => {
      await forgetStored(engine);
      await repair('accept');
      await reaches('ok', one, two);
      await engine.delete('/.searchwarden-notice');
      expect((await block('ann')).status).to.equal(201);
      // The block may be known from the last store, so this makes it read the new one.
      await two.as('admin').must('GET', STORE);
      await knowsOfBlock('ann', two);
    });
    afterEach(() => late?.stop());
    after(() => Promise.all([one, two, engine].map((server) => server?.stop())));

    it('keeps the entries of a deleted store in force, says so, and writes them back on request', async () => {
      const logged = one.output().length;
      await engine.must('DELETE', '/.searchwarden');
      await reaches('lost', one, two);
      expect((await one.get('/_searchguard/health')).status).to.equal(200);
      expect(await signIns(one, 'ann', 'bo')).to.deep.equal([401, 200]);
      await eventually(() => one.output().slice(logged).includes('stored entries: the store is lost'));
      const { metricsUrl } = linesOf(one.output()).find(({ msg }) => msg === 'listening');
      expect((await client(metricsUrl).get('/metrics')).text)
        .to.include('searchwarden_store_state{state="lost"} 1')
        .and.include('searchwarden_store_state{state="ok"} 0');

      const refused = await block('bo');
      expect([refused.status, refused.text.includes(STORE)]).to.deep.equal([503, true]);
      expect((await engine.head('/.searchwarden')).status).to.equal(404);
      expect((await admin.get(`${API}/blocks`)).json).to.have.keys('ann');
      expect((await admin.get(STORE)).json.differences).to.deep.equal([
        { type: 'blocks', name: 'ann', operation: 'CREATE' },
      ]);

      expect((await repair('write-back')).state).to.equal('ok');
      await reaches('ok', two);
      expect((await storedDocument()).value).to.include('ann');
      expect((await block('bo')).status).to.equal(201);
      await knowsOfBlock('bo', two);
      await eventually(() =>
        linesOf(readFileSync(auditLog, 'utf8')).some((line) =>
          line.audit_trace_doc_id?.endsWith('write-back'),
        ),
      );
    });

    itOnce('does not follow a new document in the place of a deleted one', async () => {
      const document = await storedDocument();
      await engine.must('DELETE', '/.searchwarden/_doc/policy');
      await reaches('lost', one, two);
      await engine.must('PUT', '/.searchwarden/_doc/policy', { ...document, value: '[]' });
      await reaches('replaced', one, two);
      expect(await signIns(two, 'ann')).to.deep.equal([401]);

      await repair('accept');
      await reaches('ok', one, two);
      expect([await signIns(one, 'ann'), await signIns(two, 'ann')]).to.deep.equal([[200], [200]]);
    });

    for (const [step, bo] of [
      ['write-back', 401],
      ['accept', 200],
    ]) {
      it(`lifts no block and revives no key after an older backup is restored, and ends that by ${step}`, async () => {
        const [kept, revoked] = [await newKey(), await newKey()];
        const backup = await backUp();
        await block('bo');
        await admin.must('DELETE', '/_security/api_key', { ids: [revoked.id] });
        await eventually(async () => (await storedDocument()).notes.includes(revoked.id));
        await two.as('admin').must('GET', STORE);

        expect((await repair('restore', backup)).state).to.equal('replaced');
        await reaches('replaced', two);
        const record = `/.searchwarden-records/_doc/api_key:${revoked.id}`;
        expect((await engine.must('GET', record))._source.value).to.not.include('invalidation');
        expect(await signIns(two, 'ann', 'bo', kept, revoked)).to.deep.equal([401, 401, 200, 401]);

        await repair(step);
        expect((await engine.get(record)).status).to.equal(404);
        await reaches('ok', one, two);
        await engine.delete('/.searchwarden-notice');
        late = await start();
        for (const sidecar of [two, late])
          expect(await signIns(sidecar, 'ann', 'bo', kept, revoked)).to.deep.equal([401, bo, 200, 401]);
      });
    }

    it('serves a backup that is restored in a new cluster, and says that it is one', async () => {
      const key = await newKey();
      const backup = await backUp();
      for (const part of ['entries', 'records']) await repair(`indices/${part}`, undefined, 'DELETE');
      await reaches('lost', one, two);
      await repair('restore', backup);
      await reaches('incomplete', one, two);
      await engine.delete('/.searchwarden-notice');
      late = await start();
      expect(await stateOf(late)).to.equal('incomplete');
      expect(await signIns(late, 'ann', key)).to.deep.equal([401, 200]);
      expect((await admin.post(`${STORE}/write-back`)).status).to.equal(409);
      await repair('accept');
      await reaches('ok', one, two, late);
    });

    it('says when only the records are gone', async () => {
      const key = await newKey();
      await admin.must('GET', STORE);
      await engine.must('DELETE', '/.searchwarden-records');
      await reaches('incomplete', one);
      expect(await signIns(one, 'ann', key)).to.deep.equal([401, 401]);
    });

    itOnce('keeps a replica that starts after the loss closed while another holds the entries', async () => {
      await engine.must('DELETE', '/.searchwarden');
      await eventually(() => engine.must('GET', '/.searchwarden-notice/_doc/loss'));
      await startLate();
      await eventually(() => late.output().includes('another replica holds entries'));
      expect((await late.get('/_searchguard/health')).status).to.equal(503);
      expect(await signIns(late, 'ann', 'bo', 'admin')).to.deep.equal([503, 503, 200]);
      for (const [method, path] of [
        ['PUT', `${API}/tenants/t`],
        ['POST', `${STORE}/write-back`],
      ])
        expect((await late.as('admin').request(method, path, {})).status).to.equal(503);

      await repair('write-back');
      await reaches('ok', late);
      expect(await signIns(late, 'ann', 'bo')).to.deep.equal([401, 200]);
    });

    itOnce('gives the kept entries to workers that replace dead ones', async () => {
      late = await start({ flags: ['--workers', '2'], until: 'listening' });
      await reaches('ok', late);
      await engine.must('POST', '/.searchwarden/_close');
      const workers = () => {
        const lines = linesOf(late.output()).filter(({ state }) => state === 'unreadable');
        return [...new Set(lines.map(({ pid }) => pid))];
      };
      await eventually(() => workers().length === 2);
      for (const pid of workers()) process.kill(pid, 'SIGKILL');
      await eventually(() => workers().length === 4, 90_000);
      await reaches('unreadable', late);
      expect(await signIns(late, 'ann', 'ann', 'bo', 'bo')).to.deep.equal([401, 401, 200, 200]);
    });

    it('lets only an administrator of the files in while a replica cannot read the store, to open it', async () => {
      const key = await newKey();
      await admin.must('PUT', `${API}/internalusers/chief`, STORED_ADMIN);
      await engine.must('POST', '/.searchwarden/_close');
      await reaches('unreadable', one);
      expect(await signIns(one, 'ann', 'bo', 'chief')).to.deep.equal([401, 200, 200]);

      await startLate();
      expect((await late.get('/_searchguard/health')).json).to.deep.include({
        status: 'DOWN',
        details: { store: 'not_loaded' },
      });
      expect(await signIns(late, 'ann', 'bo', 'ops', 'chief', 'nobody', key)).to.deep.equal(
        Array(6).fill(503),
      );
      expect((await late.as('admin', 'wrong').get(WHO)).status).to.equal(503);
      await late.as('admin').must('GET', '/_cluster/health');
      await late.as('admin').must('POST', `${STORE}/open`);
      await reaches('ok', one, late);
      expect(await signIns(late, 'ann', 'bo', 'chief', key)).to.deep.equal([401, 200, 200, 200]);
    });

    it('can be rebuilt from memory when its index is red', async () => {
      // A restored shard that no node may take leaves the index red.
      const { snapshot } = await backUp();
      await engine.must('DELETE', '/.searchwarden');
      await engine.must('POST', `/_snapshot/backups/${snapshot}/_restore`, {
        indices: '.searchwarden',
        index_settings: { 'index.routing.allocation.require._name': 'absent' },
      });
      await reaches('unreadable', one, two);
      await startLate();
      expect((await late.as('admin').must('GET', '/_cluster/health')).status).to.equal('red');
      expect([await signIns(one, 'ann', 'bo'), await signIns(late, 'bo')]).to.deep.equal([[401, 200], [503]]);
      await repair('indices/entries', undefined, 'DELETE');
      await repair('write-back');
      await reaches('ok', one, two);
      expect((await storedDocument()).value).to.include('ann');
    });

    it('names the way out when the store takes no writes', async () => {
      await engine.must('PUT', '/.searchwarden/_settings', { 'blocks.write': true });
      const { status, text } = await block('bo');
      expect([status, text.includes('sg_blocks.yml')]).to.deep.equal([503, true]);
    });

    itOnce('follows an older release, and puts back the revocations that it drops', async () => {
      const key = await newKey();
      await admin.must('DELETE', '/_security/api_key', { ids: [key.id] });
      await eventually(async () => (await storedDocument()).notes.includes(key.id));
      const value = (await storedDocument()).value.replaceAll('ann', 'cy');
      await engine.must('PUT', '/.searchwarden/_doc/policy', { format: 1, id: 'policy', value });
      await knowsOfBlock('cy', two);
      await reaches('ok', one, two);
      await eventually(async () =>
        expect(await storedDocument())
          .to.include({ format: 1, value })
          .and.satisfy(({ notes }) => notes?.includes(key.id)),
      );
    });

    it('refuses a repair that is not an administrator’s or is badly put, and leaves the store open', async () => {
      const statuses = [
        await one.as('bo').get(STORE),
        await one.as('ops').post(`${STORE}/accept`),
        await admin.delete(`${STORE}/indices/*`),
        await admin.post(`${STORE}/restore`, { repository: 'backups', snapshot: '' }),
      ].map(({ status }) => status);
      expect(statuses).to.deep.equal([403, 403, 400, 400]);
      const missing = await admin.post(`${STORE}/restore`, { repository: 'backups', snapshot: 'absent' });
      expect(missing.text).to.include('snapshot does not exist');
      await engine.must('PUT', '/other');
      await engine.must('PUT', '/_snapshot/backups/other?wait_for_completion=true', { indices: 'other' });
      await engine.must('DELETE', '/other');
      const foreign = await admin.post(`${STORE}/restore`, { repository: 'backups', snapshot: 'other' });
      expect(foreign.text).to.include('holds no index of the store');
      expect((await engine.head('/other')).status).to.equal(404);
      await reaches('ok', one, two);
      expect((await block('bo')).status).to.equal(201);
    });
  });
}

describe('an engine that has started and found no cluster manager', () => {
  const blocks = { global: { 1: { description: 'state not recovered / initialized' } } };
  const server = createServer(({ url }, response) => {
    const isLocal = url.startsWith('/_cluster/state') && url.includes('local=true');
    response.writeHead(isLocal ? 200 : 503, { 'content-type': 'application/json' });
    response.end(JSON.stringify(isLocal ? { blocks } : { error: { type: 'cluster_block_exception' } }));
  });
  let sidecar;
  after(() => Promise.all([sidecar?.stop(), server.close()]));

  it('can be reached by an administrator of the files, and by nobody else', async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const upstream = `http://127.0.0.1:${server.address().port}`;
    sidecar = await startSidecar({ upstream, files: FILES, until: 'listening' });
    const ask = (user) => sidecar.as(user).get('/_cluster/state/blocks?local=true');
    expect((await ask('admin')).json).to.deep.equal({ blocks });
    expect((await ask('bo')).status).to.equal(503);
  });
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Sealer } from '../../src/store/sealer.ts';
import { forgetStored } from '../management/support.js';
import { buildIfMissing } from './browser.js';
import { anyEngine, eventually, PASSWORD, startSidecar, tempFolder, usersFile } from '../support/index.ts';

const PAGE = '/_searchwarden/console/';
const SESSION = `${PAGE}session`;
const CONSOLE = { 'x-searchwarden-console': '1' };
const SECRET = 'a secret that these replicas share';

anyEngine("the console's files and session", (engine) => {
  const auditLog = join(tempFolder(), 'audit.log');
  let sidecar, replica, without;

  const signIn = (username, password = PASSWORD, headers = CONSOLE) =>
    sidecar.post(SESSION, { username, password }, headers);
  const cookieOf = ({ headers }) => String(headers['set-cookie']).split(';')[0];
  const whoIs = (cookie, server = sidecar, headers = CONSOLE) =>
    server.get('/_searchguard/authinfo', undefined, { cookie, ...headers });
  const api = (method, path, body) => sidecar.as('admin').must(method, `/_searchguard/api/${path}`, body);

  before(async function () {
    this.timeout(300_000);
    buildIfMissing();
    const files = { 'sg_internal_users.yml': usersFile({ admin: ['SGS_ALL_ACCESS'] }) };
    const start = (...flags) =>
      startSidecar({ upstream: engine, files, flags, env: { SEARCHWARDEN_SECRET: SECRET } });
    [sidecar, replica, without] = await Promise.all([
      start('--audit-log', auditLog),
      start(),
      start('--no-console'),
    ]);
  });
  after(async () => {
    await Promise.all([sidecar, replica, without].map((server) => server?.stop()));
    await forgetStored(engine);
  });

  it('serves the page to anyone, under a policy with nothing unsafe', async () => {
    const { status, headers } = await sidecar.get(PAGE);
    expect(status).to.equal(200);
    expect(headers['content-security-policy']).to.contain("default-src 'none'").and.not.contain('unsafe');
  });

  it('serves no file but those that were built', async () => {
    for (const name of ['missing.js', '..%2F..%2Fpackage.json', 'constructor'])
      expect((await sidecar.get(PAGE + name)).status, name).to.equal(404);
  });

  it('sets a cookie that scripts and other sites cannot use, Secure behind TLS', async () => {
    expect(String((await signIn('admin')).headers['set-cookie'])).to.match(/; HttpOnly; SameSite=Strict$/);
    const behindTls = await signIn('admin', PASSWORD, { ...CONSOLE, origin: 'https://example.com' });
    expect(String(behindTls.headers['set-cookie'])).to.match(/; Secure$/);
  });

  it('accepts the cookie on another replica', async () => {
    expect((await whoIs(cookieOf(await signIn('admin')), replica)).json.user_name).to.equal('admin');
  });

  it("counts the cookie, and signs in or out, only with the console's header from the same origin", async () => {
    const cookie = cookieOf(await signIn('admin'));
    for (const headers of [{}, { ...CONSOLE, 'sec-fetch-site': 'same-site' }]) {
      expect((await whoIs(cookie, sidecar, headers)).status).to.equal(401);
      expect((await signIn('admin', PASSWORD, headers)).status).to.equal(403);
      expect((await sidecar.delete(SESSION, undefined, headers)).status).to.equal(403);
    }
  });

  it('refuses a missing, damaged or expired cookie, without opening a Basic prompt', async () => {
    const until = (expires) =>
      `searchwarden_session=${new Sealer(SECRET).seal('console session', { username: 'admin', password: PASSWORD, expires })}`;
    const good = until(Date.now() + 600_000);
    expect((await whoIs(`theme=dark; ${good}`)).status).to.equal(200);
    for (const cookie of ['', good.slice(0, -4), until(Date.now() - 1)]) {
      const { status, headers } = await whoIs(cookie);
      expect([status, headers['www-authenticate']]).to.deep.equal([401, undefined]);
    }
  });

  it('refuses to impersonate', async () => {
    const cookie = cookieOf(await signIn('admin'));
    const { status, text } = await whoIs(cookie, sidecar, { ...CONSOLE, sg_impersonate_as: 'ann' });
    expect(status).to.equal(403);
    expect(text).to.include('cannot impersonate');
  });

  it('audits a wrong password, and sets no cookie', async () => {
    const { status, headers } = await signIn('mallory', 'a wrong guess');
    expect([status, headers['www-authenticate'], headers['set-cookie']]).to.deep.equal([
      401,
      undefined,
      undefined,
    ]);
    await eventually(() =>
      /FAILED_LOGIN.*mallory|mallory.*FAILED_LOGIN/.test(readFileSync(auditLog, 'utf8')),
    );
    expect(readFileSync(auditLog, 'utf8')).not.to.contain('a wrong guess');
  });

  it('refuses a body that is not a name and a password', async () => {
    for (const [body, status] of [
      ['{', 400],
      [{ username: 7 }, 400],
      [{ username: 'a', password: 'x'.repeat(3000) }, 413],
    ])
      expect((await sidecar.post(SESSION, body, CONSOLE)).status).to.equal(status);
  });

  for (const [event, name, change] of [
    ['is removed', 'ann', () => api('DELETE', 'internalusers/ann')],
    ['is blocked', 'bo', () => api('PUT', 'blocks/bo', { type: 'name', value: ['bo'], verdict: 'disallow' })],
    ['gets another password', 'cy', () => api('PUT', 'internalusers/cy', { password: 'another phrase' })],
  ])
    it(`ends the session of a user who ${event}`, async () => {
      await api('PUT', `internalusers/${name}`, usersFile({ [name]: [] })[name]);
      const cookie = cookieOf(await signIn(name));
      expect((await whoIs(cookie)).status).to.equal(200);
      await change();
      const { status, headers } = await whoIs(cookie);
      expect([status, headers['www-authenticate']]).to.deep.equal([401, undefined]);
    });

  it('has no page, sign-in or session with --no-console', async () => {
    expect((await without.get(PAGE)).status).to.equal(404);
    expect((await without.post(SESSION, { username: 'admin', password: PASSWORD }, CONSOLE)).status).to.equal(
      404,
    );
    expect((await whoIs(cookieOf(await signIn('admin')), without)).status).to.equal(401);
  });
});

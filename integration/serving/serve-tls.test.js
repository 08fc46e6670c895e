// The test engines have no TLS, so a relay that demands a certificate stands in front of a real one.
import { once } from 'node:events';
import { get } from 'node:https';
import { join } from 'node:path';
import { expect } from 'chai';
import { createAuthority } from '../sign-in/certificates.js';
import {
  anyEngine,
  client,
  eventually,
  needsTool,
  PASSWORD,
  startRelay,
  startSidecar,
  uniquePrefix,
  usersFile,
  writeFiles,
} from '../support/index.ts';

anyEngine('TLS, and the audit index', (engine) => {
  const openssl = needsTool('openssl');
  const auditPrefix = `${uniquePrefix('tls')}audit`;
  let relayed, authority, visitor, folder, relay, sidecar;

  function install(name, { cert, key }) {
    folder = writeFiles({ [`${name}.pem`]: cert, [`${name}.key`]: key }, folder);
  }

  async function visit(options = {}) {
    const tls = { ca: authority.cert, cert: visitor.cert, key: visitor.key, agent: false };
    const url = `${sidecar.url.replace('http:', 'https:')}/_cluster/health`;
    const [response] = await once(get(url, { ...tls, auth: `root:${PASSWORD}`, ...options }), 'response');
    const served = response.socket.getPeerCertificate().subject.CN;
    return { status: response.resume().statusCode, served };
  }

  beforeEach(async () => {
    relayed = [];
    authority = createAuthority(openssl);
    visitor = authority.issue('/CN=visitor');
    install('listener', authority.issue('/CN=first'));
    install('client', authority.issue('/CN=sidecar'));
    const mutual = { ...authority.issue('/CN=engine'), ca: authority.cert, requestCert: true };
    const note = ({ headers, socket }, _response, pass) => {
      relayed.push({ authorization: headers.authorization, name: socket.getPeerCertificate().subject.CN });
      pass({ connection: 'close' });
    };
    relay = await startRelay(engine, note, mutual);

    sidecar = await startSidecar({
      upstream: relay,
      files: { 'sg_internal_users.yml': usersFile({ root: ['SGS_ALL_ACCESS'] }) },
      flags: Object.entries({
        '--tls-cert': join(folder, 'listener.pem'),
        '--tls-key': join(folder, 'listener.key'),
        '--tls-client-ca': authority.certFile,
        '--upstream-ca': authority.certFile,
        '--upstream-cert': join(folder, 'client.pem'),
        '--upstream-key': join(folder, 'client.key'),
        '--upstream-user': 'warden',
        '--audit-index': auditPrefix,
      }).flat(),
      env: { SEARCHWARDEN_UPSTREAM_PASSWORD: 'its own', SEARCHWARDEN_TLS_REQUIRE_CLIENT_CERT: 'true' },
      until: 'listening',
    });
    await eventually(async () => (await visit()).status === 200);
  });
  afterEach(async () => {
    await sidecar?.stop();
    relay?.stop();
    await engine.delete(`/${auditPrefix}-*`);
  });

  it("signs in to the engine as itself, never with a client's credentials", () => {
    const own = { authorization: `Basic ${btoa('warden:its own')}`, name: 'sidecar' };
    expect(relayed).to.not.have.length(0);
    for (const each of relayed) expect(each).to.deep.equal(own);
  });

  it("refuses a connection without a certificate, or with a stranger's", async () => {
    const { cert, key } = createAuthority(openssl).issue('/CN=visitor');
    for (const options of [
      { cert: undefined, key: undefined },
      { cert, key },
    ]) {
      expect(await visit(options).catch((error) => error)).to.be.an('error');
    }
  });

  it('writes the audit log to an index', async () => {
    await visit({ auth: '2020-01-01:wrong' });
    await visit({ auth: 'nobody:wrong' });
    await client(sidecar.url)
      .get('/')
      .catch(() => {});
    await eventually(async () => {
      await engine.post(`/${auditPrefix}-*/_refresh`);
      const lines = (await engine.get(`/${auditPrefix}-*/_search`)).json.hits.hits.map((hit) => hit._source);
      const seen = lines.map((line) =>
        `${line.audit_category} ${line.audit_request_effective_user ?? ''}`.trim(),
      );
      expect(seen).to.include.members(['FAILED_LOGIN 2020-01-01', 'FAILED_LOGIN nobody', 'SSL_EXCEPTION']);
    });
  });

  it('keeps its certificate while the new key does not fit, and then takes up both new pairs', async () => {
    const second = authority.issue('/CN=second');
    writeFiles({ 'listener.pem': second.cert }, folder);
    await eventually(() => sidecar.output().includes('certificates not reloaded'));
    expect(await visit()).to.deep.equal({ status: 200, served: 'first' });

    install('listener', second);
    install('client', authority.issue('/CN=renewed'));
    await eventually(async () => {
      expect(await visit()).to.deep.equal({ status: 200, served: 'second' });
      expect(relayed.at(-1).name).to.equal('renewed');
    });
  });
});

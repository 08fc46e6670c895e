import { expect } from 'chai';
import { anyEngine, client, runsReal, startSidecar, uniquePrefix } from '../support/index.ts';
import { newSigningKey, startOpenIdProvider } from './openid-provider.js';

const CLAIMS = {
  zoë: { groups: ['Büro'], team: 'dev' },
  visitor: { groups: ['guests'], team: 'dev' },
  robot: { groups: ['Büro'], team: 'ops' },
};

anyEngine('tokens from oidc-provider', (engine) => {
  runsReal('oidc-provider');
  const index = `${uniquePrefix('openid')}tickets`;
  let first, provider, sidecar;

  /** The teams of the tickets found, or the status of a refusal. */
  async function search(token) {
    const { status, json } = await client(sidecar.url, { authorization: `Bearer ${token}` }).get(
      `/${index}/_search`,
    );
    return status === 200 ? json.hits.hits.map((hit) => hit._source.team) : status;
  }
  const idToken = async (login) => (await provider.signIn(login)).id_token;

  before(async () => {
    await engine.must(
      'POST',
      `/${index}/_bulk?refresh`,
      ['dev', 'ops'].flatMap((team) => [{ index: {} }, { team }]),
    );
    first = await newSigningKey('first', 'RS256');
  });
  beforeEach(async () => {
    provider = await startOpenIdProvider([first], CLAIMS);
    const domain = {
      type: 'jwt',
      'jwt.signing.jwks_from_openid_configuration': {
        url: `${provider.url}/.well-known/openid-configuration`,
        timeout: '30s',
      },
      'jwt.required_audience': 'search',
      'user_mapping.roles.from': 'jwt.groups',
      'user_mapping.attrs.from.team': 'jwt.team',
    };
    const dls = '{"term": {"team": ${user.attrs.team|toJson}}}';
    const files = {
      'sg_authc.yml': { auth_domains: [domain] },
      'sg_roles.yml': {
        own_team: { index_permissions: [{ index_patterns: [index], allowed_actions: ['SGS_READ'], dls }] },
      },
      'sg_roles_mapping.yml': { own_team: { backend_roles: ['Büro'] } },
    };
    sidecar = await startSidecar({ upstream: engine, files });
  });
  afterEach(() => Promise.all([sidecar?.stop(), provider?.stop()]));
  after(() => engine.delete(`/${index}`));

  it("sign in from either flow, with the token's groups and claims, unless made for something else", async () => {
    const { id_token, access_token: opaque } = await provider.signIn('zoë');
    expect(await search(id_token)).to.eql(['dev']);
    expect(await search(await provider.robotToken('search'))).to.eql(['ops']);
    expect(await search(await idToken('visitor'))).to.equal(403);
    expect(await search(await provider.robotToken('payroll'))).to.equal(401);
    expect(await search(opaque)).to.equal(401);
  });

  it('sign in across a key rotation, which ends those of a withdrawn key', async () => {
    const old = [
      await idToken('zoë'),
      await provider.robotToken('search'),
      await provider.robotToken('search'),
    ];
    expect(await search(old[0])).to.eql(['dev']);

    const second = await newSigningKey('second', 'ES256');
    provider.publish([second, first]);
    expect(await search(await idToken('zoë'))).to.eql(['dev']);
    expect(await search(old[1])).to.eql(['ops']);

    provider.publish([await newSigningKey('third', 'EdDSA'), second]);
    const [latest, kept] = [await idToken('zoë'), await provider.robotToken('search')];
    expect(await search(latest)).to.eql(['dev']);
    // This one was never sent, so no cached sign-in answers for it.
    expect(await search(old[2])).to.equal(401);

    provider.stop();
    expect(await search(kept)).to.eql(['ops']);
  });
});

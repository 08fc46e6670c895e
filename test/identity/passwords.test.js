import { expect } from 'chai';
import { FairQueue } from '../../src/identity/fair-queue.ts';
import { internalUsers, Passwords } from '../../src/identity/internal-users.ts';
import { attempt, authenticatorFor, basic, domains, hashOf, outcome, request } from './support.js';

const users = {
  ada: {
    hash: hashOf('pw'),
    backend_roles: ['ops'],
    search_guard_roles: ['SGS_READALL'],
    attributes: { floor: 3 },
  },
  bob: { hash: hashOf('pä:ss') },
  nopass: { backend_roles: ['ops'] },
};
const files = { 'sg_internal_users.yml': users };
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

describe('internal users', () => {
  const cases = [
    ['the right password', basic('ada', 'pw'), 'ada'],
    ['a colon and UTF-8 in the password', basic('bob', 'pä:ss'), 'bob'],
    ['a password in Latin-1', { authorization: `Basic ${btoa('bob:pä:ss')}` }, 'bob'],
    ['the scheme in any case', { authorization: `bASIC ${btoa('ada:pw')}` }, 'ada'],
    ['a wrong password', basic('ada', 'no'), 401],
    ['an empty password', basic('ada', ''), 401],
    ['a name in another case', basic('Ada', 'pw'), 401],
    ['a name that every object has', basic('constructor', 'pw'), 401],
    ['no colon', { authorization: `Basic ${btoa('ada')}` }, 401],
    ['text that is not Base64', { authorization: `Basic ${btoa('ada:pw')}!` }, 401],
    ['no credentials', {}, 401],
    ["a header of the plugins' own", { ...basic('ada', 'pw'), _sg_user: 'x' }, 403],
  ];
  for (const [name, headers, expected] of cases) {
    it(`${name} gives ${expected}`, async () => {
      expect(await outcome(authenticatorFor(files), headers)).to.equal(expected);
    });
  }

  it('answers unknown names and wrong passwords alike, with a challenge', async () => {
    const authenticator = authenticatorFor(files);
    const [known, unknown] = await times(2, (at) => attempt(authenticator, basic(['ada', 'eve'][at], 'no')));
    expect(unknown.error).to.deep.equal(known.error);
    expect(unknown).to.include({ category: 'FAILED_LOGIN', attemptedUser: 'eve' });
    expect(unknown.headers['www-authenticate'][0]).to.match(/^Basic realm=/);
  });

  it('spends a real hash on a name without one, and never lets it match', async () => {
    const only = { 'sg_internal_users.yml': { ada: users.ada, nopass: users.nopass } };
    for (const name of ['eve', 'nopass']) {
      expect(await outcome(authenticatorFor(only), basic(name, 'pw'))).to.equal(401);
    }
    const hashes = [];
    const store = internalUsers(new Map([['ada', users.ada]]), {
      check: (_, __, hash) => void hashes.push(hash),
    });
    await store.verify('eve', 'pw', {});
    expect(hashes).to.deep.equal([users.ada.hash]);
  });

  it('gives attributes their own names only when no sg_authc.yml maps them', async () => {
    const plain = await attempt(authenticatorFor(files), basic('ada', 'pw'));
    expect(plain).to.deep.include({ backendRoles: ['ops'], directRoles: ['SGS_READALL'] });
    expect(plain.attributes).to.deep.equal({ floor: 3, 'attr.internal.floor': 3 });
    const mapping = {
      type: 'basic/internal_users_db',
      'user_mapping.attrs.from.level': 'user_entry.attributes.floor',
    };
    const mapped = await attempt(authenticatorFor({ ...files, ...domains(mapping) }), basic('ada', 'pw'));
    expect(mapped.attributes).to.deep.equal({ level: 3, 'attr.internal.floor': 3 });
  });

  it('gives one object for equal credentials, and then without a promise', async () => {
    const authenticator = authenticatorFor(files);
    const found = await times(20, () => attempt(authenticator, basic('ada', 'pw')));
    expect(new Set(found).size).to.equal(1);
    expect(authenticator.authenticate(request(basic('ada', 'pw'))).user).to.equal(found[0]);
  });

  const changes = [
    ['a changed password', { 'sg_internal_users.yml': { ada: { hash: hashOf('new') } } }, 401],
    ['a removed user', { 'sg_internal_users.yml': { bob: users.bob } }, 401],
    [
      'a new block',
      { ...files, 'sg_blocks.yml': { b: { type: 'name', value: 'ada', verdict: 'disallow' } } },
      401,
    ],
    ['no change', files, 'ada'],
  ];
  for (const [name, next, expected] of changes) {
    it(`${name} gives ${expected} at once after a reload`, async () => {
      const previous = authenticatorFor(files);
      expect(await outcome(previous, basic('ada', 'pw'))).to.equal('ada');
      expect(await outcome(authenticatorFor(next, { previous }), basic('ada', 'pw'))).to.equal(expected);
    });
  }

  it('checks the password of a form only in domains that check passwords', async () => {
    const unchecked = { type: 'basic', 'accept.ips': '10.0.0.0/8' };
    const chain = domains(unchecked, { type: 'basic/internal_users_db' }, { type: 'anonymous' });
    const authenticator = authenticatorFor({ ...files, ...chain });
    const check = (name, password) =>
      authenticator.checkPassword(name, password, request()).then(
        ({ user }) => user.name,
        ({ status }) => status,
      );
    expect(await Promise.all([check('ada', 'pw'), check('ada', 'no'), check('bob:pä', 'ss')])).to.deep.equal([
      'ada',
      401,
      401,
    ]);
  });

  it('looks a user up in their own domain only', async () => {
    const authenticator = authenticatorFor(files);
    const user = await attempt(authenticator, basic('ada', 'pw'));
    expect(await authenticator.lookUp('ada', user.domain)).to.deep.equal(user);
    expect(await authenticator.lookUp('ada', 'jwt')).to.equal(undefined);
    expect(await authenticator.lookUp('eve')).to.equal(undefined);
  });
});

describe('the queue of sign-ins', () => {
  it('refuses the excess of a flood, but neither a verified user nor, for a form, its server', async () => {
    const previous = authenticatorFor(files);
    await outcome(previous, basic('ada', 'pw'));
    const reloaded = authenticatorFor(files, { previous });
    const form = { url: '/_security/_authenticate' };
    const flood = times(300, (at) => outcome(reloaded, basic(`user${at}`, 'no'), form));
    const during = [outcome(reloaded, basic('ada', 'pw'), form), outcome(reloaded, basic('bob', 'pä:ss'))];
    expect(await Promise.all(during)).to.deep.equal(['ada', 'bob']);
    expect(new Set(await flood)).to.deep.equal(new Set([401, 429]));
  });

  it('is spared a password that has worked in a later domain', async () => {
    const passwords = new Passwords();
    const asker = { client: 'a', onSuccess: [] };
    const check = (password) =>
      passwords.check('eve', password, users.ada.hash, true, asker).catch(({ status }) => status);
    await check('directory');
    asker.onSuccess.pop()();
    const flood = times(300, (at) => check(`no${at}`));
    expect(await Promise.all([check('directory'), check('other')])).to.deep.equal([false, 429]);
    await flood;
  });

  it('lets clients take turns', async () => {
    const queue = new FairQueue(1);
    const order = [];
    await Promise.all([...'aaaabc'].map((client) => queue.run(client, async () => order.push(client))));
    expect(order.join('')).to.equal('aabcaa');
  });
});

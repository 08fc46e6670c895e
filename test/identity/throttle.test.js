import { mock } from 'node:test';
import { setImmediate as pause } from 'node:timers/promises';
import { expect } from 'chai';
import { Throttle } from '../../src/identity/throttle.ts';
import { attempt, authenticatorFor, basic, domains, hashOf, outcome } from './support.js';

const files = { 'sg_internal_users.yml': { ada: { hash: hashOf('pw') }, bob: { hash: hashOf('pw') } } };
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

describe('guessing passwords', () => {
  let authenticator, timers;
  const signIn = (name, password, more) => outcome(authenticator, basic(name, password), more);
  const guess = (count, more, name = 'ada') => times(count, (at) => signIn(name, `no${at}`, more));

  /** The result, and how many turns it took. A turn comes as soon as a request waits for one. */
  async function inTurns(work) {
    let result;
    void work.then((value) => (result = [value]));
    let turns = 0;
    for (await pause(); result === undefined; await pause()) {
      const due = timers.splice(0);
      for (const run of due) run();
      turns += due.length;
    }
    return [...result, turns];
  }

  beforeEach(() => {
    authenticator = authenticatorFor(files);
    timers = [];
    mock.timers.enable({ apis: ['Date'], now: Date.now() });
    mock.method(globalThis, 'setTimeout', (run, _, ...given) => timers.push(() => run(...given)));
  });
  afterEach(() => mock.reset());

  it('gets ten at once, and then one a turn', async () => {
    expect(await inTurns(guess(13))).to.deep.equal([[...Array(10).fill(401), 429, 429, 429], 3]);
    const [refusal] = await inTurns(attempt(authenticator, basic('ada', 'another')));
    expect(refusal.headers).to.include({ 'retry-after': '1' });
    mock.timers.tick(60_000);
    expect(await inTurns(signIn('ada', 'pw'))).to.deep.equal(['ada', 0]);
  });

  it('counts a stale password once', async () => {
    for (let sent = 0; sent < 30; sent++)
      expect(await inTurns(signIn('ada', 'stale'))).to.deep.equal([401, 0]);
    expect(await inTurns(signIn('ada', 'pw'))).to.deep.equal(['ada', 0]);
  });

  it('counts an unknown name like any other, in every spelling', async () => {
    await guess(10, {}, 'eve');
    expect(await inTurns(signIn(' EVE', 'another'))).to.deep.equal([429, 1]);
  });

  it('lets in a user who has never signed in here, with all their requests in one turn', async () => {
    await guess(10);
    expect(await inTurns(times(3, () => signIn('ada', 'pw')))).to.deep.equal([['ada', 'ada', 'ada'], 1]);
  });

  it('lets them in behind the guesses that wait', async () => {
    const flood = guess(29);
    expect(await inTurns(signIn('ada', 'pw'))).to.deep.equal(['ada', 20]);
    await flood;
  });

  it('does not confirm a right guess any sooner: not from the cache, a second time, or after a reload', async () => {
    await signIn('ada', 'pw');
    await guess(10);
    expect(await inTurns(signIn('ada', 'pw'))).to.deep.equal(['ada', 1]);
    expect(await inTurns(signIn('ada', 'pw'))).to.deep.equal(['ada', 1]);
    authenticator = authenticatorFor(files, { previous: authenticator });
    expect(await inTurns(signIn('ada', 'pw'))).to.deep.equal(['ada', 1]);
  });

  it('is not excused by other credentials that come with it', async () => {
    const proxy = { type: 'trusted_origin', 'user_mapping.user_name.static': 'eve' };
    const authc = domains({ type: 'basic/internal_users_db' }, proxy)['sg_authc.yml'];
    authenticator = authenticatorFor({
      ...files,
      'sg_authc.yml': { ...authc, 'network.trusted_proxies': '10.0.0.1' },
    });
    await guess(10);
    expect(await inTurns(signIn('ada', 'another'))).to.deep.equal(['eve', 1]);
  });

  it('leaves other names and other addresses alone', async () => {
    await guess(10);
    expect(await inTurns(signIn('bob', 'pw'))).to.deep.equal(['bob', 0]);
    expect(await inTurns(signIn('ada', 'pw', { address: '10.0.0.2' }))).to.deep.equal(['ada', 0]);
  });

  for (const url of [
    '/_security/_authenticate',
    '/_plugins/_security/authinfo?x',
    '/_searchwarden/console/session',
  ]) {
    it(`at ${url} does not hold up the account of the program that shows the form`, async () => {
      await guess(10, { url });
      expect(await inTurns(signIn('ada', 'pw', { url: '/_nodes' }))).to.deep.equal(['ada', 0]);
    });
  }

  it('spares a connection that has signed in, among other users, until a guess comes over it', async () => {
    const shared = { connection: {} };
    await signIn('ada', 'pw', shared);
    await signIn('bob', 'pw', shared);
    await guess(10);
    expect(await inTurns(signIn('ada', 'pw', shared))).to.deep.equal(['ada', 0]);
    await guess(1, shared);
    expect(await inTurns(signIn('ada', 'pw', shared))).to.deep.equal(['ada', 1]);
  });

  it('has no more checked, and none held for longer, however many come at once', async () => {
    const throttle = new Throttle();
    let checks = 0;
    const run = (key) =>
      throttle
        .run(
          { name: 'ada', domain: 'one', account: 'ada', key },
          { client: 'a', onSuccess: [] },
          {},
          async () => void checks++,
        )
        .catch(({ status }) => status);
    const [, turns] = await inTurns(times(5000, (at) => run(`no${at}`)));
    expect([checks, turns]).to.deep.equal([30, 20]);
  });
});

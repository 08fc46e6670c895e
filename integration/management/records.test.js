import { expect } from 'chai';
import { engineAt } from '../../src/cli/offline/services.ts';
import { INDICES, OwnIndex } from '../../src/store/documents.ts';
import { Follower } from '../../src/store/follower.ts';
import { Records } from '../../src/store/records.ts';
import { forgetStored } from './support.js';
import { eachEngine } from '../support/index.ts';

const call = { dryRun: false };

eachEngine('stored records', (shared) => {
  let engine;
  const open = (name) =>
    new Records(
      { recordIndex: new OwnIndex(engine, INDICES.records) },
      { name, tags: ({ tags = [] }) => tags, expires: ({ until }) => until },
    );

  beforeEach(async () => {
    await forgetStored(shared);
    engine = engineAt(shared.url, { SEARCHWARDEN_UPSTREAM_TIMEOUT: '60' });
  });
  afterEach(() => Promise.all([engine.close(), forgetStored(shared)]));

  it('lose no concurrent update, not even the one that creates the index', async () => {
    const add = () => open('counter').update(call, 'a/b ü', (old) => ({ count: (old?.count ?? 0) + 1 }));
    await Promise.all(Array.from({ length: 5 }, add));
    expect(await open('counter').get('a/b ü')).to.deep.equal({ count: 5 });
  });

  it('are listed by kind and tag, and can be deleted', async () => {
    const notes = open('note');
    for (const id of ['x', 'y']) await notes.update(call, id, () => ({ tags: [id], '': { '.': 1 } }));
    expect([...(await notes.list('y')).keys()]).to.deep.equal(['y']);
    await notes.update(call, 'y', () => undefined);
    expect([...(await notes.list()).keys()]).to.deep.equal(['x']);
  });

  it('are gone once they expire, and then swept', async () => {
    await open('brief').update(call, 'old', () => ({ until: 1 }));
    expect(await open('brief').get('old')).to.equal(undefined);
    await open('brief').update(call, 'new', () => ({}));
    expect((await shared.get('/.searchwarden-records/_doc/brief:old')).status).to.equal(404);
  });

  it('tell a process that starts of a loss that nobody repaired', async () => {
    expect(await new Follower(engine).follow()).to.equal('ok');
    const lapsed = { format: 1, value: '{"entries":"gone"}', expires: 1 };
    await shared.must('PUT', '/.searchwarden-notice/_doc/loss', lapsed);
    expect(await new Follower(engine).follow()).to.equal('incomplete');
  });

  it('are neither read nor replaced in a newer format', async () => {
    await shared.must('PUT', '/.searchwarden-records/_doc/note:z', { format: 2 });
    const outcomes = await Promise.allSettled([
      open('note').get('z'),
      open('note').update(call, 'z', () => ({})),
    ]);
    expect(outcomes.map(({ reason }) => reason?.status)).to.deep.equal([503, 503]);
  });
});

import { expect } from 'chai';
import { Catalog } from '../../src/catalog/catalog.ts';
import { createLog } from '../../src/observe/log.ts';
import { eachEngine, eventually, uniquePrefix } from '../support/index.ts';

eachEngine('the catalog', (engine) => {
  const p = uniquePrefix('catalog');
  const create = (name, more) =>
    engine.must('PUT', `/${p}${name}`, { settings: { number_of_replicas: 0 }, ...more });
  let catalog, beforeReply;

  beforeEach(() => {
    beforeReply = () => {};
    const fetch = async ({ path }) => {
      const { status, text } = await engine.get(path);
      await beforeReply(path);
      return { status, body: Buffer.from(text) };
    };
    catalog = new Catalog({ fetch }, createLog('fatal'));
  });
  after(() => engine.must('DELETE', `/${p}a,${p}b,${p}c?ignore_unavailable=true`));

  it('holds up nobody else while it takes in a change', async () => {
    await catalog.check();
    const old = await catalog.check();
    const caughtUp = catalog.catchUp();
    expect(catalog.current()).to.equal(old);
    await caughtUp;
    await create('a');
    await catalog.catchUp();
    expect((await catalog.current()).names.has(`${p}a`)).to.equal(true);
  });

  it('decides nothing after a change that it could not read, until it can', async () => {
    await catalog.check();
    await create('b');
    beforeReply = () => Promise.reject(new Error('down'));
    await catalog.catchUp();
    expect(await catalog.current().catch(({ status }) => status)).to.equal(503);
    beforeReply = () => {};
    expect((await catalog.current()).names.has(`${p}b`)).to.equal(true);
  });

  it('keeps its snapshot through a change of state that leaves the names alone', async () => {
    // An engine that has just started is still adding templates of its own.
    await eventually(async () => {
      const old = await catalog.check();
      const paths = [];
      beforeReply = (path) => paths.push(path);
      await engine.must('PUT', `/_template/${p}legacy`, { index_patterns: [`${p}none*`] });
      await engine.must('DELETE', `/_template/${p}legacy`);
      expect(await catalog.check()).to.equal(old);
      expect(paths.join()).to.include('/_cluster/state/metadata');
    });
  });

  it('reads more names than fit one slice of its work', async () => {
    const names = Array.from({ length: 450 }, (_, at) => `${p}é${at}`);
    const details = (at) => (at % 2 ? { search_routing: 'r' } : { is_hidden: true });
    await create('c', { aliases: Object.fromEntries(names.map((name, at) => [name, details(at)])) });
    const { aliases } = (await catalog.check()).names.get(`${p}c`);
    expect(aliases.map(({ name, narrows, hidden }) => [name, narrows, hidden])).to.have.deep.members(
      names.map((name, at) => [name, at % 2 === 1, at % 2 === 0]),
    );
  });
});

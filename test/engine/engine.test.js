// Scripted HTTP servers play the engine here, for faults that a real one cannot be made to show on cue.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { expect } from 'chai';
import { pino } from 'pino';
import { eventually, freePort } from '../../integration/support/system.ts';
import { Budget } from '../../src/common/budget.ts';
import { malformed } from '../../src/common/refusal.ts';
import { PooledEngine } from '../../src/engine/engine.ts';
import { useFastClock } from '../support/clock.js';

const MB = 2 ** 20;
const READ = { method: 'POST', path: '/_search', body: '{}', repeatable: true };
const WRITE = { method: 'POST', path: '/a/_doc', body: '{}' };

const failureOf = (pending) =>
  pending.then(
    () => expect.fail('it succeeded'),
    (error) => error,
  );

describe('the connection to the engine', () => {
  const closers = [];
  afterEach(() => Promise.all(closers.splice(0).map((close) => close())));

  /** `seen` lists its requests, probes aside. */
  async function upstream(handle, port = 0) {
    const seen = [];
    const server = createServer((request, response) => {
      if (request.url !== '/') seen.push(request);
      handle(request, response, seen.length);
    });
    await once(server.listen(port, '127.0.0.1'), 'listening');
    closers.push(() => server.close().closeAllConnections());
    return { url: `http://127.0.0.1:${server.address().port}`, seen };
  }
  const answering = (body = '{}') => upstream((_, response) => response.end(body));
  const absent = async () => ({ url: `http://127.0.0.1:${await freePort()}` });

  function engineOf(upstreams, options = {}) {
    const engine = new PooledEngine({
      upstreams: upstreams.map(({ url }) => new URL(url)),
      timeoutMilliseconds: 60_000,
      budget: new Budget(64 * MB),
      log: pino({ enabled: false }),
      ...options,
    });
    closers.push(() => engine.close());
    return engine;
  }

  it("sends its own credentials in place of a client's, under the URL's path", async () => {
    const { url, seen } = await answering();
    const engine = engineOf([{ url: `${url}/es/` }], { authorization: 'ApiKey ours' });
    await engine.fetch({ ...READ, headers: { authorization: 'Basic theirs' } });
    expect([seen[0].url, seen[0].headers.authorization]).to.deep.equal(['/es/_search', 'ApiKey ours']);
  });

  it("does not pass off the engine's 401 as the user's", async () => {
    const engine = engineOf([await upstream((_, response) => response.writeHead(401).end())]);
    expect(await failureOf(engine.fetch(READ))).to.include({ status: 503 });
  });

  for (const [status, headers, product] of [
    [200, { 'x-elastic-product': 'Elasticsearch' }, 'elasticsearch'],
    [200, {}, 'opensearch'],
    [502, {}, undefined],
  ]) {
    it(`takes ${status} with ${JSON.stringify(headers)} to mean ${product ?? 'nothing'}`, async () => {
      const engine = engineOf([await upstream((_, response) => response.writeHead(status, headers).end())]);
      await engine.fetch(READ);
      expect(engine.product).to.equal(product);
    });
  }

  it('answers 503 while the engine is down, and recovers with the next request', async () => {
    const down = await absent();
    const engine = engineOf([down]);
    expect(await failureOf(engine.fetch(WRITE))).to.include({ status: 503 });
    expect(await failureOf(engine.client.info())).to.include({ status: 503 });
    await upstream((_, response) => response.end(), Number(new URL(down.url).port));
    expect((await engine.fetch(WRITE)).status).to.equal(200);
  });

  it('spreads requests over its upstreams', async () => {
    const both = [await answering(), await answering()];
    const engine = engineOf(both);
    for (let i = 0; i < 4; i++) await engine.fetch(WRITE);
    expect(both.map(({ seen }) => seen.length)).to.deep.equal([2, 2]);
  });

  it('moves a streamed write on from an upstream that it never reached', async () => {
    const echo = await upstream((request, response) => request.pipe(response));
    const body = Readable.from(['one', 'two'], { objectMode: false });
    const reply = await engineOf([await absent(), echo]).fetch({ ...WRITE, body });
    expect(reply.body.toString()).to.equal('onetwo');
  });

  for (const method of ['POST', 'PUT', 'DELETE', 'GET']) {
    it(`never sends a ${method} that may change something twice`, async () => {
      const [broken, spare] = [await upstream((request) => request.socket.destroy()), await answering()];
      const failure = await failureOf(engineOf([broken, spare]).fetch({ ...WRITE, method }));
      expect(failure.status).to.equal(503);
      expect(failure.message).to.include('may or may not have been applied');
      expect([broken.seen.length, spare.seen.length]).to.deep.equal([1, 0]);
    });
  }

  it('repeats a read whose connection broke, even half way through the reply', async () => {
    const flaky = await upstream((request, response, count) =>
      count === 1 ? response.write('{"half', () => request.socket.destroy()) : response.end('{}'),
    );
    const engine = engineOf([flaky]);
    expect((await engine.fetch(READ)).body.toString()).to.equal('{}');
    expect(engine.budget.used).to.equal(0);
  });

  it('gives up on a read that breaks every connection', async () => {
    const broken = await upstream((request) => request.socket.destroy());
    expect(await failureOf(engineOf([broken]).fetch(READ))).to.include({ status: 503 });
    expect(broken.seen).to.have.length(2);
  });

  describe('probes', () => {
    useFastClock();

    it('answers 504 for a hung engine, spares it further requests, and recovers', async () => {
      let isHung = true;
      const frozen = await upstream((_, response) => isHung || response.end());
      const engine = engineOf([frozen], { timeoutMilliseconds: 300 });
      expect(await failureOf(engine.fetch(WRITE))).to.include({ status: 504 });
      const sent = frozen.seen.length;
      expect(await failureOf(engine.fetch(WRITE))).to.include({ status: 504 });
      expect(frozen.seen).to.have.length(sent);
      isHung = false;
      expect((await eventually(() => engine.fetch(READ))).status).to.equal(200);
    });

    it('keeps waiting for a slow request while the engine answers probes', async () => {
      let slow;
      let probes = 0;
      const busy = await upstream((request, response) => {
        if (request.url !== '/') return (slow = response);
        response.writeHead(405).end();
        if (++probes >= 2) slow?.end('done');
      });
      expect((await engineOf([busy]).fetch(WRITE)).body.toString()).to.equal('done');
    });
  });

  it('closes the connection when the caller leaves', async () => {
    const { url, seen } = await upstream(() => {});
    const cancel = new AbortController();
    const failure = failureOf(engineOf([{ url }]).fetch({ ...READ, signal: cancel.signal }));
    await eventually(() => seen.length === 1);
    cancel.abort();
    await failure;
    await eventually(() => seen[0].socket.destroyed);
    expect(seen).to.have.length(1);
  });

  it('fails with the refusal of a streamed body, and leaves the request unfinished', async () => {
    const { url, seen } = await upstream((request) => request.resume());
    const body = new PassThrough();
    body.write('start');
    const failure = failureOf(engineOf([{ url }]).fetch({ ...WRITE, body }));
    await eventually(() => seen.length === 1);
    body.destroy(malformed('bad line'));
    expect(await failure).to.include({ status: 400, message: 'bad line' });
    await eventually(() => seen[0].socket.destroyed);
    expect(seen[0].complete).to.equal(false);
  });

  it('streams no faster than its reader, and stops the engine when the reader goes', async () => {
    let sent = 0;
    function* endless() {
      for (; ; sent += MB) yield Buffer.alloc(MB);
    }
    const source = await upstream((request, response) =>
      request.url === '/' ? response.end() : Readable.from(endless()).pipe(response),
    );
    const { body } = await engineOf([source]).stream(READ);
    let before;
    await eventually(() => before === (before = sent));
    expect(sent).to.be.below(100 * MB);
    body.destroy();
    await eventually(() => source.seen[0].socket.destroyed);
  });

  it('fails a stream that the engine cuts off', async () => {
    const { url, seen } = await upstream((_, response) => response.write('{"half'));
    const { body } = await engineOf([{ url }]).stream(READ);
    seen[0].socket.destroy();
    expect(await failureOf(text(body))).to.include({ status: 503 });
  });

  describe('large replies', () => {
    const large = Buffer.alloc(20 * MB, 'abcdefg');
    const chunked = () => upstream((_, response) => response.write(large, () => response.end()));

    it('arrive whole, with or without a declared length', async () => {
      for (const source of [await chunked(), await answering(large)]) {
        const engine = engineOf([source]);
        expect((await engine.fetch(READ)).body.equals(large)).to.equal(true);
        expect((await buffer((await engine.stream(READ)).body)).equals(large)).to.equal(true);
      }
    });

    it('hold their share of the budget until their request ends, but never fail a write', async () => {
      const budget = new Budget(30 * MB);
      const engine = engineOf([await chunked()], { budget });
      const [first, second] = [new AbortController().signal, new AbortController().signal];
      budget.open(first);
      budget.open(second);
      await engine.fetch({ ...READ, signal: first });
      expect(await failureOf(engine.fetch({ ...READ, signal: second }))).to.include({ status: 429 });
      expect((await engine.fetch({ ...WRITE, signal: second })).status).to.equal(200);
      budget.close(first);
      budget.close(second);
      expect(budget.used).to.equal(0);
    });

    it('get 413 when they could never fit', async () => {
      const engine = engineOf([await chunked()], { budget: new Budget(MB) });
      expect(await failureOf(engine.fetch(READ))).to.include({ status: 413 });
    });
  });

  it('lends the official client plain media types and no product check', async () => {
    const { url, seen } = await upstream((_, response) =>
      response.setHeader('content-type', 'application/json').end('{"count":3}'),
    );
    const reply = await engineOf([{ url }]).client.count({ index: 'a', query: { match_all: {} } });
    expect(reply.count).to.equal(3);
    expect(seen[0].headers).to.include({ accept: 'application/json', 'content-type': 'application/json' });
  });
});

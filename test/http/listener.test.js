import { once } from 'node:events';
import { connect } from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { deflateRawSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { pino } from 'pino';
import { client } from '../../integration/support/client.ts';
import { eventually } from '../../integration/support/system.ts';
import { Budget } from '../../src/common/budget.ts';
import { Listener } from '../../src/http/listener.ts';

const KB = 2 ** 10;
const DEFLATE = { 'content-encoding': 'deflate' };
const MB = 2 ** 20;
const GZIP = { 'content-encoding': 'gzip' };
const TAKERS = {
  read: (body) => body.read(),
  chunks: (body) => buffer(body.chunks()),
  raw: (body) => buffer(body.raw()),
};

/** Echoes the body, taken in the way that the path names. */
const echo = async ({ url, body }) => ({ status: 200, body: await TAKERS[url.slice(1)](body) });

describe('the listener', () => {
  const closers = [];
  afterEach(async () => {
    for (const close of closers.splice(0).reverse()) await close();
  });

  async function listen(handle, options = {}) {
    const outcomes = [];
    const budget = new Budget(3 * MB);
    const dispatch = (request) =>
      (async () => handle(request))().catch(({ status, message }) => ({ status, body: message }));
    const listener = new Listener({
      dispatch,
      observe: (_request, _trace, outcome) => outcomes.push(outcome),
      log: pino({ enabled: false }),
      budget,
      maxBodySize: 2 * MB,
      maxHeaderSize: 4 * KB,
      stallTimeout: 60,
      uploadTimeout: 60,
      keepAlive: 120,
      ...options,
    });
    const url = await listener.listen({ host: '127.0.0.1', port: 0 });
    closers.push(() => listener.close());
    return { ...client(url), listener, budget, outcomes, open: (text) => open(url, text) };
  }

  /** A bare socket, which gathers what it receives. */
  function open(url, text) {
    const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {});
    let received = '';
    socket.on('data', (data) => (received += data)).write(text);
    closers.push(() => socket.destroy());
    const closed = new Promise((resolve) => socket.on('close', () => resolve(received)));
    return { socket, closed, received: () => received };
  }
  const head = (path, ...lines) => [`POST ${path} HTTP/1.1`, 'host: x', ...lines, '', ''].join('\r\n');

  describe('request bodies', () => {
    const [small, large, huge] = [KB, MB, 3 * MB].map((size) => Buffer.alloc(size, 'abcde'));
    const zipped = gzipSync(large);
    const cases = [
      ['come whole when small', 'read chunks raw', small, {}, small],
      ['come whole when large', 'read chunks raw', large, {}, large],
      ['are inflated from gzip', 'read chunks', zipped, GZIP, large],
      ['are inflated from deflate', 'read chunks', deflateSync(large), DEFLATE, large],
      ['are inflated from raw deflate', 'read chunks', deflateRawSync(large), DEFLATE, large],
      ['get 413 over the limit after raw deflate', 'read chunks', deflateRawSync(huge), DEFLATE, 413],
      [
        'get 400 when raw deflate is cut off',
        'read chunks',
        deflateRawSync(large).subarray(0, -5),
        DEFLATE,
        400,
      ],
      ['stay compressed', 'raw', zipped, GZIP, zipped],
      ['get 413 over the limit', 'read chunks raw', huge, {}, 413],
      ['get 413 over the limit after inflating', 'read chunks', gzipSync(huge), GZIP, 413],
      ['get 400 when they are not gzip', 'read chunks', large, GZIP, 400],
      ['get 400 when their gzip is cut off', 'read chunks', zipped.subarray(0, -20), GZIP, 400],
      ['get 415 in an unknown encoding', 'read chunks', small, { 'content-encoding': 'br' }, 415],
    ];
    for (const [name, ways, body, headers, expected] of cases) {
      it(`${name} (${ways})`, async () => {
        const server = await listen(echo);
        for (const way of ways.split(' ')) {
          const reply = await server.post(`/${way}`, body, headers);
          if (typeof expected === 'number') expect(reply.status, way).to.equal(expected);
          else expect(reply.bytes.equals(expected), way).to.equal(true);
        }
        await eventually(() => server.budget.used === 0);
      });
    }

    it('get 413 when their chunks pass the limit', async () => {
      const server = await listen(echo);
      const { received } = server.open(`${head('/read', 'transfer-encoding: chunked')}300000\r\n${huge}\r\n`);
      await eventually(() => expect(received()).to.match(/^HTTP\/1.1 413.*--max-body-size/s));
    });

    it('get 429 while others hold the budget, unless they are small', async () => {
      const server = await listen(echo);
      const start = head('/read', `content-length: ${2 * MB}`) + 'x'.repeat(1.5 * MB);
      const holders = [server.open(start), server.open(start)];
      await eventually(() => server.budget.used === 3 * MB);
      expect((await server.post('/read', large)).status).to.equal(429);
      expect((await server.post('/read', small)).status).to.equal(200);
      for (const { socket } of holders) socket.destroy();
      await eventually(() => server.budget.used === 0);
      expect((await server.post('/read', large)).status).to.equal(200);
    });

    for (const connection of ['close', 'keep-alive']) {
      it(`need not be read for a client that sends first to get its answer (${connection})`, async () => {
        const server = await listen(() => ({ status: 403, body: 'no' }));
        const { socket, received } = server.open(
          head('/', `content-length: ${20 * MB}`, `connection: ${connection}`),
        );
        socket.pause();
        expect(await new Promise((resolve) => socket.write(Buffer.alloc(20 * MB), resolve))).to.not.be.an(
          'error',
        );
        socket.resume();
        await eventually(() => expect(received()).to.match(/^HTTP\/1.1 403.*no$/s));
      });
    }

    it('leave the connection usable when they are refused half way', async () => {
      const { socket, received } = (await listen(echo)).open(
        head('/read', `content-length: ${MB}`, 'content-encoding: gzip'),
      );
      socket.write(`${large}${head('/read', 'content-length: 4')}next`);
      await eventually(() => expect(received()).to.match(/^HTTP\/1.1 400.*HTTP\/1.1 200.*next$/s));
    });
  });

  describe('replies', () => {
    const text = 'é'.repeat(100 * KB);
    const bodies = {
      'a short text': () => 'é',
      'a long text': () => text,
      'a buffer': () => Buffer.from(text),
      'a stream': () => Readable.from([text]),
    };
    for (const [name, make] of Object.entries(bodies)) {
      it(`carry ${name}, gzipped only on request, and not for HEAD`, async () => {
        const expected = name === 'a short text' ? 'é' : text;
        const server = await listen(() => ({
          status: 201,
          headers: { 'content-length': '1' },
          body: make(),
        }));
        expect(await server.get('/')).to.include({ status: 201, text: expected });
        expect(await server.get('/', undefined, { 'accept-encoding': 'gzip;q=0, br' })).to.include({
          text: expected,
        });
        const zipped = await server.get('/', undefined, { 'accept-encoding': 'deflate, gzip;q=0.5' });
        expect(zipped.headers).to.include({ ...GZIP, 'content-type': 'application/json' });
        expect(gunzipSync(zipped.bytes).toString()).to.equal(expected);
        expect(await server.head('/')).to.include({ status: 201, text: '' });
      });
    }

    for (const headers of [{ 'content-type': 'text/event-stream' }, { 'content-encoding': 'br' }]) {
      it(`are not gzipped with ${JSON.stringify(headers)}`, async () => {
        const server = await listen(() => ({ status: 200, headers, body: Readable.from(['as is']) }));
        expect((await server.get('/', undefined, { 'accept-encoding': 'gzip' })).text).to.equal('as is');
      });
    }

    it("promise to keep the connection for longer than Kibana's 60 s", async () => {
      const { headers } = await (await listen(() => ({ status: 200 }))).get('/');
      expect(headers['keep-alive']).to.equal('timeout=120');
      expect(headers).to.not.have.any.keys('x-powered-by', 'etag');
    });

    it('do not pass for complete when their stream fails', async () => {
      const body = new PassThrough();
      const { received, closed } = (await listen(() => ({ status: 200, body }))).open(head('/'));
      body.write('half');
      await eventually(() => received().includes('half'));
      body.destroy(new Error('the engine went away'));
      expect(await closed).to.match(/half\r\n$/);
    });

    it('wait for a slow reader, and drop one that has stopped', async () => {
      let sent = 0;
      const body = new Readable({ read: () => body.push(Buffer.alloc(MB, ++sent)) });
      const server = await listen(() => ({ status: 200, body }), { stallTimeout: 0.3 });
      server.open(head('/')).socket.pause();
      await eventually(() => body.destroyed);
      expect(sent).to.be.below(100);
    });
  });

  const faults = [
    [
      'headers over the limit',
      head('/read', `x: ${'a'.repeat(500 * KB)}`),
      /^HTTP\/1.1 400.*--max-header-size/s,
    ],
    ['what is not HTTP', 'hello\r\n\r\n', /^HTTP\/1.1 400.*not valid HTTP/s],
    ['two lengths', head('/read', 'content-length: 1', 'transfer-encoding: chunked'), /^HTTP\/1.1 400/],
    [
      'a bad chunk',
      `${head('/read', 'transfer-encoding: chunked')}zz\r\n`,
      /^HTTP\/1.1 400.*not valid HTTP/s,
    ],
    ['headers that stop', 'GET / HTTP/1.1\r\n', /^HTTP\/1.1 400.*too slowly/s, { stallTimeout: 0.5 }],
    [
      'a body that stops',
      `${head('/read', 'content-length: 9')}x`,
      /^HTTP\/1.1 429.*too slowly/s,
      { stallTimeout: 0.5 },
    ],
    [
      'an upload that takes too long',
      `${head('/raw', 'content-length: 9')}x`,
      /^HTTP\/1.1 429/,
      { uploadTimeout: 0.5 },
    ],
  ];
  for (const [name, sent, answer, options] of faults) {
    it(`refuses ${name}, and closes`, async () => {
      expect(await (await listen(echo, options)).open(sent).closed).to.match(answer);
    });
  }

  it('does not blame the client for the time that the engine takes', async () => {
    const late = () => new Promise((resolve) => setTimeout(resolve, 1200, { status: 200 }));
    expect((await (await listen(late, { stallTimeout: 0.5 })).post('/', 'body')).status).to.equal(200);
  });

  it('hands on a URL that Express cannot parse', async () => {
    const server = await listen(({ url }) => ({ status: 400, body: url }));
    expect((await server.get('/%zz')).text).to.equal('/%zz');
  });

  it('cancels the requests of a client that leaves, queued ones too', async () => {
    const server = await listen(({ signal }) => once(signal, 'abort').then(() => ({ status: 200 })));
    const { socket } = server.open(head('/') + head('/'));
    await eventually(() => server.listener.requestsInProgress === 2);
    socket.destroy();
    await eventually(() => expect(server.outcomes.map(({ status }) => status)).to.deep.equal([499, 499]));
    expect(server.listener.requestsInProgress).to.equal(0);
  });

  it('finishes accepted requests when it closes, and ends event streams', async () => {
    const answer = Promise.withResolvers();
    const replies = {
      '/events': { status: 200, headers: { 'content-type': 'text/event-stream' }, body: new PassThrough() },
      '/large': { status: 200, body: `${'x'.repeat(20 * MB)}end` },
    };
    const server = await listen(({ url }) => replies[url] ?? answer.promise);
    const [slow, events, large] = ['/slow', '/events', '/large'].map((path) => server.open(head(path)));
    large.socket.pause();
    await eventually(() => server.listener.requestsInProgress === 3);

    const closing = server.listener.close();
    expect(await server.get('/').catch(({ code }) => code)).to.equal('ECONNREFUSED');
    answer.resolve({ status: 200, body: 'done' });
    large.socket.resume();
    await closing;
    expect(await slow.closed).to.match(/connection: close.*done$/is);
    expect(await events.closed).to.match(/0\r\n\r\n$/);
    expect((await large.closed).slice(-4)).to.equal('xend');
  });
});

import { expect } from 'chai';
import { Refusal } from '../../src/common/refusal.ts';
import { Router, segmentsOf } from '../../src/pipeline/router.ts';
import { decodeVariables, parseQueryString, withQuery } from '../../src/pipeline/url.ts';
import { Sealer } from '../../src/store/sealer.ts';

describe('the router', () => {
  const row = (path, more) => ({ methods: ['GET'], paths: [path], ...more });
  const router = new Router([
    row('/{index}'),
    row('/{index}/_search'),
    row('/_search/scroll'),
    row('/{index}/_doc/{_id}'),
    row('/{index}/_pit', { engine: 'elasticsearch' }),
    row('/_files/{path...}'),
  ]);
  const cases = [
    ['takes a literal before a variable', '/_search/scroll', '/_search/scroll'],
    ['ignores a last slash', '/logs/_search/', '/{index}/_search'],
    ['takes _all as an index', '/_all/_search', '/{index}/_search'],
    ['takes no other name that the engine could read as a route', '/_nodes', undefined],
    ['sees through the encoding of an underscore', '/%5Fnodes', undefined],
    ['matches literals undecoded', '/logs/%5Fsearch', undefined],
    ['lets an id start with an underscore', '/logs/_doc/_1', '/{index}/_doc/{_id}'],
    ["leaves out the other engine's routes", '/logs/_pit', undefined],
    ['gives the rest of a path', '/_files/a/b', '/_files/{path...}'],
  ];
  for (const [name, path, matched] of cases) {
    it(name, () => expect(router.match('GET', segmentsOf(path), 'opensearch')?.path).to.equal(matched));
  }

  it('fails at start-up when two rows overlap', () => {
    expect(() => new Router([row('/{index}/_search'), row('/{name}/_search')])).to.throw(/overlap/);
  });
});

describe('URLs', () => {
  it('reads a query string as the engines do', () => {
    expect([...parseQueryString('q=a+b%2B;pretty&x=1=2#y=3')]).to.deep.equal([
      ['q', 'a b+'],
      ['pretty', ''],
      ['x', '1=2'],
    ]);
  });
  it('writes values so that they stay values', () => {
    expect(withQuery('/a', [['q', 'x&y=1;#']])).to.equal('/a?q=x%26y%3D1%3B%23');
  });
  it('keeps the last value of a name, however it is spelled', () => {
    expect([...parseQueryString('size=1&size=2;%73ize=3')]).to.deep.equal([['size', '3']]);
  });
  it('refuses a bad escape', () => expect(() => parseQueryString('q=%zz')).to.throw(Refusal));
  for (const text of ['', '..', '%2e', '%e0']) {
    it(`refuses the segment "${text}"`, () =>
      expect(() => decodeVariables(new Map([['id', text]]))).to.throw(Refusal));
  }
});

describe('sealed tokens', () => {
  const token = new Sealer('one secret').seal('scroll', { id: 7 });
  it('open on a replica with the same secret', () => {
    expect(new Sealer('one secret').open('scroll', token)).to.deep.equal({ id: 7 });
  });
  const closed = [
    ['with another secret', 'another secret', 'scroll', token],
    ['for another purpose', 'one secret', 'pit', token],
    [
      'once changed',
      'one secret',
      'scroll',
      token.slice(0, 20) + (token[20] === 'A' ? 'B' : 'A') + token.slice(21),
    ],
    ['when cut short', 'one secret', 'scroll', token.slice(0, 10)],
  ];
  for (const [name, secret, purpose, text] of closed) {
    it(`stay shut ${name}`, () => expect(new Sealer(secret).open(purpose, text)).to.equal(undefined));
  }
});

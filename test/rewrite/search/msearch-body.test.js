import { expect } from 'chai';
import { traitsOf } from '../../../src/engine/traits.ts';
import { readSearches, withHeaders } from '../../../src/rewrite/search/msearch-body.ts';

describe('the body of an msearch', () => {
  const read = (text, product = 'elasticsearch') =>
    readSearches(Buffer.from(text), traitsOf(product)).map(({ header, body }) => `${header}|${body}`);

  for (const [title, text, searches, product] of [
    ['pairs its lines', 'h\nb\ni\nc\n', ['h|b', 'i|c']],
    ['may end them with CR LF', 'h\r\nb\r\n\r\nc\n', ['h|b', '|c']],
    ['may be empty', '', []],
    ['may end in a blank line', 'h\nb\n \n', ['h|b']],
    ['keeps a blank body', 'h\n\n', ['h|']],
    ['keeps a last header that has no body', 'h\nb\ni\n', ['h|b', 'i|undefined']],
    ['starts with a blank header on Elasticsearch', '\nb\n', ['|b']],
    ['starts after a blank line on OpenSearch', '\nh\nb\n', ['h|b'], 'opensearch'],
    ['otherwise starts at once there', 'h\nb\n', ['h|b'], 'opensearch'],
  ])
    it(title, () => expect(read(text, product)).to.eql(searches));

  it('must end its last line', () => expect(() => read('h\nb')).to.throw('terminated by a newline'));

  it('gets new headers, of which none is blank', () => {
    const upper = (header) => header.toString().toUpperCase();
    const written = withHeaders(Buffer.from('\nb\nh\nc\ni\n'), traitsOf('elasticsearch'), upper);
    expect(written.toString()).to.equal('{}\nb\nH\nc\nI\n');
  });
});

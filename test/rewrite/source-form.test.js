import { expect } from 'chai';
import { formFor, reencoded } from '../../src/rewrite/source-form.ts';
import { json } from './support.js';

describe('what the engine makes of a source', () => {
  const cases = [
    [
      'it comes as it was stored when nothing is cut',
      'stored',
      [true, false, [], {}, { includes: [], excludes: [] }],
    ],
    [
      'it is parsed to pick fields',
      'parsed',
      ['a', ['a'], { include: 'a' }, { includes: ['a'], excludes: [] }],
    ],
    ['it is pruned by excludes', 'pruned', [{ exclude: 'a' }, { includes: ['a'], excludes: ['a.b'] }]],
  ];
  for (const [title, form, asked] of cases) {
    it(title, () => {
      for (const source of asked) expect(formFor(json(source)), JSON.stringify(source)).to.equal(form);
    });
  }

  it('it comes as it was stored when the request does not say', () =>
    expect(formFor(undefined)).to.equal('stored'));
});

describe('a source that the engine prints again', () => {
  const cases = [
    ['is parsed', undefined, { form: 'parsed' }],
    ['stays unwanted', { form: 'stored', isUnwanted: true }, { form: 'parsed', isUnwanted: true }],
    ['stays pruned', { form: 'pruned' }, { form: 'pruned' }],
  ];
  for (const [title, use, wanted] of cases) it(title, () => expect(reencoded(use)).to.eql(wanted));
});

import { expect } from 'chai';
import { buildSnapshot } from '../../src/catalog/snapshot.ts';
import { plain } from '../rewrite/support.js';
import { KINDS, outcomeOf, scope, SEARCH, tagged, viewOf, WRITE } from './support.js';

const term = (tag) => ({ term: { tag } });
const text = (tag) => JSON.stringify(term(tag));
const { names } = await buildSnapshot({
  indices: ['old', 'new', '.ds-s-1', '.ds-s-2'].map((name) => ({ name })),
  streams: [{ name: 's', indices: ['.ds-s-1', '.ds-s-2'] }],
  aliases: [
    { name: 'shop', members: ['old', 'new'], writeTo: 'new' },
    { name: 'archive', members: ['old', 'new'] },
    { name: 'red', members: ['old', 'new', 's'], narrows: true, queries: [text('red'), true, text('s')] },
    { name: 'blue', members: ['old', 'new'], narrows: true, queries: [text('blue'), false] },
    { name: 'direct', members: ['.ds-s-1'], narrows: true, queries: [text('red')] },
    { name: 'events', members: ['s'] },
  ],
});
const within = (patterns, rest) =>
  scope(patterns, { levels: ['alias'], actions: ['*'], withinAlias: true, ...rest });

describe('a grant that stays within its alias', () => {
  const MEMBERS = ['old', 'new', 's', '.ds-s-1', '.ds-s-2'];
  const reaches = [
    ['shop', SEARCH, ['old', 'new']],
    ['shop', WRITE, ['new']],
    ['shop', 'indices:data/write/bulk[s]', ['new']],
    ['shop', 'indices:data/write/update', ['new']],
    ['shop', 'indices:data/write/delete', ['new']],
    ['shop', 'indices:data/write/delete/byquery', ['old', 'new']],
    ['shop', 'indices:admin/aliases/get', ['old', 'new']],
    ['shop', 'indices:admin/aliases', []],
    ['shop', 'indices:admin/delete', []],
    ['shop', 'indices:admin/resize', []],
    ['archive', WRITE, []],
    ['events', WRITE, ['s', '.ds-s-2']],
    ['events', 'indices:admin/data_stream/delete', []],
    ['events', 'indices:admin/data_stream/modify', []],
  ];
  for (const [alias, action, members] of reaches) {
    it(`gives ${action} on ${alias} and [${members}]`, () => {
      const view = viewOf([[within(alias)]]);
      const allowed = [alias, ...MEMBERS].filter(
        (name) => view.onName(action, names.get(name)).kind === 'allow',
      );
      expect(allowed).to.eql([alias, ...members]);
    });
  }

  const shows = [
    ['all through an alias without a filter', within('shop'), 'old', true],
    ["what the alias's filter does", within('red'), 'old', term('red')],
    ['all of a member that the alias does not filter', within('red'), 'new', true],
    ['nothing of a member whose filter is not known', within('blue'), 'new', false],
    ['nothing of a backing index whose stream has no filter there', within('direct'), '.ds-s-1', false],
    ["a backing index by its stream's filter", within('red'), '.ds-s-1', term('s')],
    [
      'what any of its aliases does',
      within(['red', 'blue']),
      'old',
      { bool: { should: [term('blue'), term('red')], minimum_should_match: 1 } },
    ],
    [
      'only what its own filter does too',
      within('red', { filter: tagged('own') }),
      'old',
      { bool: { filter: [term('own'), term('red')] } },
    ],
    ['all of an index that it names itself', within(['red', 'old'], { levels: KINDS }), 'old', true],
    ['nothing through a stream', within('s', { levels: KINDS }), '.ds-s-1', false],
    ['more when it is an ordinary grant', within('red', { withinAlias: false }), 'old', true],
  ];
  for (const [what, grant, index, expected] of shows) {
    it(`shows ${what}`, () => {
      const { documents } = viewOf([[grant]]).shareOf(SEARCH, names.get(index));
      expect(typeof expected === 'boolean' ? documents : plain(documents.toQuery())).to.eql(expected);
    });
  }

  it('gives no way round a deny on a member', () => {
    const view = viewOf([[within('shop')], { denies: [scope('old')] }]);
    expect(outcomeOf(view.onName(SEARCH, names.get('shop')))).to.equal('excluded');
  });
});

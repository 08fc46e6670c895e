import { expect } from 'chai';
import { Editor } from '../../src/common/json-edit.ts';
import { filterSearch, searchFilter } from '../../src/rewrite/reply/search.ts';
import { masked, rewritten, rulesOn } from './support.js';

describe('one search, there and back', () => {
  const keyword = { type: 'keyword' };
  const filter = { term: { team: 'red' } };
  const properties = { team: keyword, card: keyword, pay: { type: 'long' } };
  const rules = rulesOn({ staff: { properties, filter, fls: ['~pay'], masks: [masked('card')] } });

  it('adds the document filter to the query', () => {
    const query = { term: { team: 'blue' } };
    expect(rewritten({ query }, rules).body).to.eql({ query: { bool: { must: query, filter } } });
  });

  it('hides and masks the fields of each hit', () => {
    const replyWith = (_source) => ({ hits: { hits: [{ _index: 'staff', _id: '1', _source }] } });
    const editor = new Editor(Buffer.from(JSON.stringify(replyWith({ team: 'red', card: '42', pay: 7 }))));
    filterSearch(editor, searchFilter(rules, { ...rewritten({}, rules), text: () => '' }));
    expect(JSON.parse(editor.toBuffer())).to.eql(replyWith({ team: 'red', card: 'hash(42)' }));
  });
});

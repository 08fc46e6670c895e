import { expect } from 'chai';
import { holdsLookup, storesQueries } from '../../../src/rewrite/write/percolator.ts';
import { json, mappingOf } from '../support.js';

describe('an index that could store queries', () => {
  const [percolator, keyword] = [{ type: 'percolator' }, { type: 'keyword' }];
  const templates = (...mappings) => ({ dynamic_templates: mappings.map((mapping) => ({ t: { mapping } })) });
  const cases = [
    ['a percolator field', { properties: { a: keyword, b: { properties: { q: percolator } } } }, true],
    ['a template for one', templates(keyword, percolator), true],
    ["a template whose type is the field's name", templates({ type: '{name}' }), true],
    ["a template whose key is the field's name", templates({ '{name}': 'percolator' }), true],
    ['a template that takes the detected type', templates({ type: '{dynamic_type}' }), false],
    ['other fields and templates', { properties: { percolator: keyword }, ...templates(keyword) }, false],
  ];
  for (const [what, mappings, expected] of cases) {
    it(`${expected ? 'is' : 'is not'} one with ${what}`, () => {
      expect(storesQueries(mappingOf({ mappings }))).to.equal(expected);
    });
  }
});

describe('a stored query that makes the engine read other documents', () => {
  const cases = [
    ['a terms lookup', { terms: { boost: 2, user: { index: 'hr', id: '1', path: 'names' } } }, true],
    ['a terms lookup without an index', { q: { terms: { boost: 2, user: { id: '1' } } } }, true],
    ['the same under a dotted key', { 'q.bool.must.terms': { user: { id: '1' } } }, true],
    ['a terms lookup in one dotted key', { 'q.terms.user.index': 'hr' }, true],
    ['a terms lookup with a dotted start', { 'terms.user': { index: 'hr' } }, true],
    ['a terms lookup with a dotted end', { terms: { 'user.index': 'hr' } }, true],
    ['the same within a list', { 'terms.user': [{ index: 'hr' }] }, true],
    ['an indexed shape', { geo_shape: { area: { indexed_shape: { id: '1' } } } }, true],
    ['a percolate query', { 'q.percolate': { field: 'q' } }, true],
    ['a wrapper, which could hold anything', { wrapper: { query: 'e30=' } }, true],
    ['a vector by its id', { knn: { query_vector_builder: { lookup: { id: '1' } } } }, true],
    ['a liked document', { more_like_this: { like: ['text', { _id: '1' }] } }, true],
    ['a liked document in another index', { more_like_this: { like: { _index: 'hr' } } }, true],
    ['a lookup after other members', { title: 'x', q: { bool: { must: [{}, { wrapper: {} }] } } }, true],
    ['listed terms', { terms: { user: ['ann'], boost: 2 } }, false],
    ['listed terms of a field called index', { terms: { index: ['a'] } }, false],
    ['a field called index elsewhere', { term: { index: 'a' } }, false],
    ['a field called terms', { terms: 'accepted', 'terms.of': { use: {} } }, false],
    ['the words as values', { tags: ['wrapper', '_id'], note: null }, false],
  ];
  for (const [what, document, expected] of cases) {
    it(`${expected ? 'is' : 'is not'} one with ${what}`, () => {
      expect(holdsLookup(json(document))).to.equal(expected);
    });
  }
});

import { expect } from 'chai';
import { Unreadable } from '../../../src/common/json-scan.ts';
import { WITHHELD } from '../../../src/rewrite/reply/errors.ts';
import { keyword, long, maskedInPart } from '../fields.js';
import { rulesOn } from '../support.js';
import { filtered, filteredText, replyWith } from './support.js';

const properties = { team: keyword, pay: long };
const open = rulesOn({ staff: { properties } });
const someDocuments = rulesOn({ staff: { properties, filter: { term: { team: 'red' } } } });
const someFields = rulesOn({ staff: { properties, fls: ['~pay'] } });
const throughAlias = rulesOn({ staff: { properties } }, { mayReachOthers: true });

function filters(cases) {
  for (const [title, rules, reply, wanted, options] of cases)
    it(title, () => expect(filtered(reply, rules, options)).to.eql(wanted));
}

describe('the errors in a search reply', () => {
  const cause = (reason) => ({ type: 'number_format_exception', reason });
  const quoting = cause('For input string: "4711"');
  const failed = (...failures) => ({ _shards: { total: 2, successful: 0, failures } });
  const both = (reason) => ({ ...failed({ index: 'staff', reason }), error: reason });
  filters([
    ['pass without rules', open, both(quoting), both(quoting)],
    ['are withheld under a document filter', someDocuments, both(quoting), both(cause(WITHHELD))],
    ['are withheld under field rules', someFields, both(quoting), both(cause(WITHHELD))],
    [
      'are withheld if the search may reach other indices',
      throughAlias,
      both(quoting),
      both(cause(WITHHELD)),
    ],
    [
      'may quote the request',
      someFields,
      both(quoting),
      both(quoting),
      { request: { query: { term: { team: '4711' } } } },
    ],
    [
      'tell of no other index',
      throughAlias,
      failed({ index: 'vault' }, { index: 'staff' }),
      failed({ index: 'staff' }),
    ],
  ]);
});

describe('the shards that a search skipped', () => {
  const total = { value: 0, relation: 'eq' };
  const reply = (shards, skipped, hits = { total, ...none }) => ({
    _shards: { total: shards, skipped },
    hits,
  });
  const none = { max_score: null, hits: [] };
  const unsearched = { total, max_score: 0, hits: [] };
  filters([
    ['are counted without rules', open, reply(2, 2, unsearched), reply(2, 2, unsearched)],
    ['are not counted under a rule', someDocuments, reply(2, 1, unsearched), reply(2, 0, unsearched)],
    [
      'leave the hits of a search that found nothing, if all were skipped',
      someDocuments,
      reply(2, 2, unsearched),
      reply(2, 0, { total, ...none }),
    ],
    [
      'leave the aggregations alone',
      someFields,
      { ...reply(1, 1), aggregations: { n: 1 } },
      { ...reply(1, 0), aggregations: { n: 1 } },
    ],
    [
      'leave no total if none was asked for',
      someFields,
      reply(2, 2, unsearched),
      reply(2, 0, none),
      { hasTotal: false },
    ],
    [
      'leave -1 for it if totals are numbers',
      someFields,
      reply(2, 2, { total: 0 }),
      reply(2, 0, { total: -1, ...none }),
      { hasTotal: false },
    ],
    [
      'change nothing if there were no shards',
      someDocuments,
      reply(0, 0, unsearched),
      reply(0, 0, unsearched),
    ],
    ['are not made up', someDocuments, { _shards: { total: 1 } }, { _shards: { total: 1 } }],
  ]);
});

describe("the engine's ids in a search reply", () => {
  const seal = (key, id) => `sealed ${key} ${id}`;
  const ids = { _scroll_id: 'a', pit_id: 'b', id: 'c', took: 1 };
  filters([
    [
      'are sealed',
      open,
      ids,
      { _scroll_id: 'sealed _scroll_id a', pit_id: 'sealed pit_id b', id: 'sealed id c', took: 1 },
      { seal },
    ],
    ['never pass unsealed', open, ids, { _scroll_id: null, pit_id: null, id: null, took: 1 }],
    ['are dropped unless they are texts', open, { id: ['c'] }, { id: null }, { seal }],
  ]);
});

describe('the hits of a search reply', () => {
  const hit = (_source) => ({ _index: 'staff', _source });
  const [whole, cut] = [hit({ team: 'red', pay: 7 }), hit({ team: 'red' })];
  const suggesting = (...options) => ({ suggest: { a: [{ text: 'r', offset: 0, options }] } });
  const term = { text: 'red', score: 1, freq: 2, highlighted: '<b>red</b>', contexts: { k: ['a'] } };
  const counted = (each) => ({ took: 1, timed_out: false, hits: { total: 1, max_score: 1, hits: [each] } });
  const unjudged = { ...whole, _index: 'new' };
  filters([
    ['are filtered, and the rest is kept', someFields, counted(whole), counted(cut)],
    [
      'are filtered beside hits in aggregations',
      someFields,
      counted(whole),
      counted(cut),
      { request: { aggs: { top: { top_hits: {} } } } },
    ],
    [
      'are filtered in an async search',
      someFields,
      { response: replyWith(whole) },
      { response: replyWith(cut) },
    ],
    [
      'do not end the reading of an async search',
      someDocuments,
      { response: replyWith(unjudged), error: 'pay is 7' },
      { response: replyWith(unjudged), error: WITHHELD },
    ],
    ['are filtered in suggestions', someFields, suggesting(whole, term), suggesting(cut, term)],
    [
      'stay whole in suggestions without field rules',
      open,
      suggesting({ collate_match: true }),
      suggesting({ collate_match: true }),
    ],
    [
      'lose in suggestions a source that was not asked for',
      rulesOn({ staff: { properties, masks: [maskedInPart('pay')] } }),
      suggesting(whole),
      suggesting({ _index: 'staff' }),
      { request: { _source: false, fields: ['pay'] } },
    ],
  ]);

  const commented = '{"hits":{"hits":[{"_index":"staff","_source":{"pay":/* } */7}}]}}';

  it('are not read under a document filter alone, so a source may hold anything', () => {
    expect(filteredText(commented, someDocuments).text).to.equal(commented);
  });

  it('do not pass under field rules if a source cannot be read for certain', () => {
    expect(() => filteredText(commented, someFields)).to.throw(Unreadable);
  });
});

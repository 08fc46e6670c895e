/** A few users of one index, and the tables in which the tests of a search's rewrite are written. */
import { expect } from 'chai';
import { Editor } from '../../../src/common/json-edit.ts';
import { filterSearch, searchFilter } from '../../../src/rewrite/reply/search.ts';
import { foldQuery, foldSearch, FOLDED_PARAMETERS } from '../../../src/rewrite/search/parameters.ts';
import { enumerateTerms } from '../../../src/rewrite/search/terms-enum.ts';
import { json, masked, plain, rewritten, rewrittenPart, rulesOn } from '../support.js';

export { FOLDED_PARAMETERS, masked, rulesOn };
export { AGGREGATION_TYPES } from '../../../src/rewrite/search/aggregations.ts';
export { QUERY_TYPES } from '../../../src/rewrite/search/query.ts';

export const [keyword, text, long] = ['keyword', 'text', 'long'].map((type) => ({ type }));
export const flattened = { type: 'flattened' };
export const properties = { team: keyword, title: text, age: long, card: keyword, pay: long };
export const filter = { term: { team: 'red' } };
export const fieldRules = { fls: ['~pay'], masks: [masked('card')] };
export const opensearch = { product: 'opensearch' };

/** The rules on the index `staff`. Its `properties` are added to the usual ones. */
export function staff(index = {}) {
  return rulesOn({ staff: { ...index, properties: { ...properties, ...index.properties } } });
}

/** The same rules on `staff`, with an index `board` beside it. */
export function staffAndBoard(first, second = {}) {
  return rulesOn({ staff: { properties, ...first }, board: { properties, ...second } });
}

export const noRules = staff();
export const redTeam = staff({ filter });
export const someFields = staff(fieldRules);
/** `pay` is hidden in `staff` and clear in `board`. */
export const payInBoard = staffAndBoard({ fls: ['~pay'] });
export const throughAlias = rulesOn({ staff: { properties } }, { mayReachOthers: true });

/** The name under which a hidden field is sent. */
export const absent = (name) => `searchwarden_absent_${Buffer.from(name).toString('hex')}_`;
export const inIndices = (...names) => ({ terms: { _index: names } });
export const both = (must, filter) => ({ bool: { must, filter } });
export const either = (...should) => ({ bool: { should, minimum_should_match: 1 } });
export const byIndex = (queries) =>
  either(...Object.entries(queries).map(([index, query]) => both(query, inIndices(index))));
export const notNot = (query) => ({ bool: { must_not: { bool: { must_not: query } } } });
export const all = { match_all: {} };
export const APART = 'which you see in only some of these indices';

// Where a case's request goes. Each gives what is `sent` in its place.

export function asBody(asks, rules, world) {
  const { body, ...rest } = rewritten(asks, rules, world);
  return { sent: body, ...rest };
}

/** The value of one key of the body. */
export const asKey = (key) => (asks, rules, world) => {
  const { sent, ...rest } = asBody({ [key]: asks }, rules, world);
  return { sent: sent[key], ...rest };
};

/** A `post_filter` is rewritten as any query, and is not wrapped in the document filter. */
export const asQuery = asKey('post_filter');

export function asAggregation(asks, rules, world) {
  const { sent, ...rest } = asKey('aggs')({ it: asks }, rules, world);
  return { sent: sent.it, ...rest };
}

/** Also gives what the user is `shown` of the engine's `reply` to the aggregation. */
export function asAnsweredAggregation(asks, rules, { reply }) {
  const search = rewritten({ aggs: { it: asks } }, rules);
  const editor = new Editor(Buffer.from(JSON.stringify({ aggregations: { it: reply } })));
  filterSearch(editor, searchFilter(rules, { ...search, text: () => '' }));
  return { sent: search.body.aggs.it, shown: JSON.parse(editor.toBuffer()).aggregations.it };
}

export function asTermsEnum(asks, rules, world) {
  const request = { prefix: '', size: 10, ignoresCase: false, ...asks };
  return { sent: rewrittenPart((context) => enumerateTerms(context, request), rules, world) };
}

/** Folds a URL's parameters into a body, and gives the names that are `left` for the engine. */
function folding(fold) {
  return ([url, body = {}]) => {
    const parameters = new Map(new URLSearchParams(url));
    return { sent: plain(fold(parameters, json(body))), left: [...parameters.keys()] };
  };
}
export const asSearchUrl = folding(foldSearch);
export const asCountUrl = folding(foldQuery);

/**
 * Each case `asks` something `under` some rules, in a `world`. It then `sends` something, is `refused` with 403 or is
 * `malformed`. `keeps` asks for what is sent unchanged. `searches` lists the searches that are made first.
 * Any other key, such as `steps`, is compared with that part of the result. `usual` holds what the cases share.
 */
export function promises(title, usual, cases) {
  describe(title, () => {
    for (const [name, own] of Object.entries(cases)) it(name, () => check({ ...usual, ...own }));
  });
}

function check({ as, under, world = {}, keeps, asks = keeps, sends = keeps, refused, malformed, ...parts }) {
  const searches = [];
  const search = (body) => (searches.push(body), world.search(body));
  const run = () => as(asks, under, { ...world, search });
  if (refused ?? malformed) {
    const type = refused ? 'security_exception' : /^(parsing|illegal_argument)_exception$/;
    const error = expect(run).to.throw(refused ?? malformed);
    error.that
      .includes({ status: refused ? 403 : 400 })
      .and.has.property('type')
      .that.matches(RegExp(type));
    return;
  }
  const expected = Object.entries({ sent: sends, ...parts }).filter(([, value]) => value !== undefined);
  expect(expected, 'expectations').to.not.be.empty;
  const result = JSON.parse(JSON.stringify({ ...run(), searches }));
  for (const [key, value] of expected) expect(result[key] ?? null, key).to.eql(value);
}

/** Each case names a field in some place. A clear one must be sent as it is, and a hidden one as absent. */
export function hidesFieldsIn(title, as, cases) {
  describe(title, () => {
    for (const [name, naming] of Object.entries(cases)) {
      it(name, () => {
        check({ as, under: someFields, keeps: naming('age') });
        check({ as, under: someFields, asks: naming('pay'), sends: naming(absent('pay')) });
      });
    }
  });
}

/** The same case for each of some words. */
export function each(words, caseFor, nameFor = (word) => word) {
  return Object.fromEntries(words.split(/\s+/).map((word) => [nameFor(word), caseFor(word)]));
}

import {
  absent,
  all,
  APART,
  asBody,
  asKey,
  both,
  each,
  filter,
  keyword,
  long,
  masked,
  noRules,
  payInBoard,
  promises,
  properties,
  redTeam,
  someFields,
  staff,
  staffAndBoard,
} from './support.js';

const computed = { type: 'long', script: '1' };
const term = (field) => ({ term: { [field]: 1 } });
const keepsName = (name, definition) => ({ keeps: { [name]: definition } });
const getsOtherName = (name, definition) => ({
  asks: { [name]: definition },
  sends: { [absent(name)]: definition },
});
const cv = { properties: { cv: { properties: { city: keyword, grade: long } } }, fls: ['~cv.grade'] };
const lookup = (field) => ({ type: 'lookup', target_index: 'sites', input_field: field, target_field: 'id' });
const readsSites = { readsInFull: (index) => index === 'sites' };
const point = { type: 'geo_point' };
const fromSource = (name) => `a runtime field that reads [${name}] from the source`;

promises(
  'a runtime field with a script',
  { as: asKey('runtime_mappings'), under: someFields },
  {
    'keeps any name without field rules': { under: noRules, ...keepsName('pay', computed) },
    'keeps the name of a clear field': keepsName('age', computed),
    'also if an index without rules lacks it': {
      under: staffAndBoard({ fls: ['~pay'] }, { properties: {} }),
      ...keepsName('age', computed),
    },
    ...each(
      'pay card new _id',
      (name) => getsOtherName(name, computed),
      (name) => `cannot be mixed up with ${name}`,
    ),
    'nor with an object': { under: staffAndBoard(cv), ...getsOtherName('cv', computed) },
    'nor with a field that one index hides': { under: payInBoard, ...getsOtherName('pay', computed) },
    "is treated alike as OpenSearch's derived field": {
      as: asKey('derived'),
      asks: { pay: { ...computed, prefilter_field: 'card' } },
      sends: { [absent('pay')]: { ...computed, prefilter_field: absent('card') } },
    },
    ...each(
      'fields properties',
      (key) => ({ asks: { it: { ...computed, [key]: {} } }, refused: 'a runtime field with subfields' }),
      (key) => `may not have ${key}`,
    ),
    'though it may without field rules': {
      under: redTeam,
      ...keepsName('it', { ...computed, fields: { a: long } }),
    },
    'may look up an index that the user reads whole': {
      world: readsSites,
      asks: { site: lookup('pay') },
      sends: { [absent('site')]: lookup(absent('pay')) },
    },
    'but no other': { under: noRules, asks: { site: lookup('age') }, refused: 'a lookup in [sites]' },
  },
);

promises(
  'a runtime field that reads the source',
  { as: asKey('runtime_mappings'), under: someFields },
  {
    'reads a clear field': keepsName('age', keyword),
    'reads an unmapped one': keepsName('new', keyword),
    'finds nothing in a hidden field': getsOtherName('pay', keyword),
    'nor in a hidden one that is unmapped': {
      under: staff({ fls: ['~new'] }),
      ...getsOtherName('new', keyword),
    },
    'nor in an alias of one': {
      under: staff({ properties: { wage: { type: 'alias', path: 'pay' } }, fls: ['~pay'] }),
      ...getsOtherName('wage', keyword),
    },
    'nor in an object': { under: staff(cv), ...getsOtherName('cv', keyword) },
    'though an index without rules may have one': {
      under: staffAndBoard({ fls: ['~pay'] }, { properties: cv.properties }),
      ...keepsName('cv', keyword),
    },
    'is refused on a masked field': { asks: { card: keyword }, refused: fromSource('card') },
    'also in one index of two': {
      under: staffAndBoard({ masks: [masked('card')] }),
      asks: { card: keyword },
      refused: fromSource('card'),
    },
    'and on an alias of one': {
      under: staff({ properties: { pan: { type: 'alias', path: 'card' } }, masks: [masked('card')] }),
      asks: { pan: keyword },
      refused: fromSource('pan'),
    },
    'is refused on a field that one index hides': {
      under: payInBoard,
      asks: { pay: long },
      refused: `[pay], ${APART}`,
    },
    'reads a single value beside hidden children': {
      under: staff({ fls: ['~home.lat'] }),
      ...keepsName('home', keyword),
    },
    'is refused on a point with a hidden part': {
      under: staff({ fls: ['~home.lat'] }),
      asks: { home: point },
      refused: fromSource('home'),
    },
    'reads a point beside other hidden children': {
      under: staff({ fls: ['~home.owner'] }),
      ...keepsName('home', point),
    },
    'is refused there if its type could read anything': {
      under: staff({ fls: ['~home.owner'] }),
      asks: { home: { type: 'magic' } },
      refused: fromSource('home'),
    },
    'or if it has none': {
      under: staff({ fls: ['~home.owner'] }),
      asks: { home: {} },
      refused: fromSource('home'),
    },
    'but not where all below it is clear': keepsName('home', { type: 'magic' }),
  },
);

const testing = (filter, name = 'team') => ({
  under: staff({ filter }),
  asks: { [name]: keyword },
  refused: `a runtime field named [${name}]`,
});
const passing = (filter, name) => ({ under: staff({ filter }), ...keepsName(name, keyword) });
const aliased = { ...properties, squad: { type: 'alias', path: 'team' } };

promises(
  'a runtime field may not change what the filter tests',
  { as: asKey('runtime_mappings') },
  {
    'a field in a term': testing(filter),
    'a field in one of some clauses': testing({ bool: { should: [term('age'), filter] } }),
    'a field under one of some keys': testing({ bool: { must: term('age'), must_not: filter } }),
    'a child of it': testing(filter, 'team.name'),
    'a parent of it': testing(term('team.name')),
    'a field that is named in a value': testing({ exists: { field: 'team' } }),
    'a field that an option names': testing({ terms_set: { age: { minimum_should_match_field: 'team' } } }),
    'a nested path': testing({ nested: { path: 'team', query: all } }),
    'whatever a pattern may fit': testing({ exists: { field: 'x*' } }),
    ...each(
      'query_string simple_query_string multi_match combined_fields more_like_this script wrapper',
      (type) => testing({ [type]: {} }),
      (type) => `whatever ${type} may read`,
    ),
    'the target of an alias, in any index': {
      ...testing(),
      under: staffAndBoard({ filter: term('squad'), properties: aliased }, { filter: term('squad') }),
    },
    'whatever a scripted field may read': {
      ...testing(),
      under: staff({ filter: term('bonus'), mappings: { runtime: { bonus: computed } } }),
    },
    "a field of the engine's own": testing(filter, '_index'),
    'another field is free': passing(filter, 'age'),
    'also if its name starts alike': passing({ bool: { should: [term('te'), term('teams')] } }, 'team'),
    'or if it is only a value': passing(
      { term: { age: 'team', field_name: 'team', filepath: 'team', paths: 'team' } },
      'team',
    ),
    'or beside fields named like queries': passing({ term: { transcript: 1, scripts: 1 } }, 'team'),
    'or beside a field whose name is field': passing({ term: { field: { value: 1 } } }, 'team'),
    'or beside a named field': passing({ exists: { field: 'age' } }, 'team'),
    'any is free without a filter': { under: noRules, ...keepsName('_index', keyword) },
  },
);

const defining = (name, asks, sends) => ({
  asks: { runtime_mappings: { [name]: computed }, ...asks },
  sends: { runtime_mappings: { [absent(name)]: computed }, ...sends },
});
const uses = (name) => ({
  query: term(name),
  sort: name,
  fields: [{ field: name, include_unmapped: true }],
  docvalue_fields: [{ field: name }],
  highlight: { fields: { [name]: {} } },
  aggs: { it: { terms: { field: name } } },
});
const sorted = (field) => ({ sort: { _script: { script: `doc['${field}'].value` } } });

promises(
  'the rest of a search finds a runtime field',
  { as: asBody, under: someFields },
  {
    ...each(
      'new pay card',
      (name) => ({ ...defining(name, uses(name), uses(absent(name))), steps: [] }),
      (name) => `named ${name}`,
    ),
    'behind a pattern to search': defining(
      'tax',
      { query: { multi_match: { fields: ['t*', 'a*'] } } },
      { query: { multi_match: { fields: ['team', 'title', absent('tax'), 'age'] } } },
    ),
    'in several indices': {
      under: payInBoard,
      ...defining(
        'tax',
        { query: { exists: { field: 'ta*' } } },
        { query: { exists: { field: absent('tax') } } },
      ),
    },
    'behind a pattern to fetch': defining(
      'tax',
      { fields: ['t*', 'a*'] },
      { fields: [{ field: 't*' }, { field: absent('tax') }, { field: 'a*' }] },
    ),
    'once, if the pattern fits any name': defining('tax', { fields: ['*'] }, { fields: [{ field: '*' }] }),
    'in place of an object': {
      under: staff(cv),
      ...defining(
        'cv',
        { query: { exists: { field: 'cv' } }, aggs: { it: { significant_text: { field: 'cv' } } } },
        {
          query: { exists: { field: absent('cv') } },
          aggs: { it: { significant_text: { field: absent('cv') } } },
        },
      ),
    },
    'in a script, if it kept its name': {
      keeps: {
        runtime_mappings: { new: long, age: computed },
        ...sorted('new'),
        aggs: { it: { max: { script: "doc['age'].value" } } },
      },
    },
    'but not if that name is a hidden field': {
      asks: { runtime_mappings: { pay: computed }, ...sorted('pay') },
      refused: 'this script',
    },
  },
);

const object = { type: 'object', script: '1', properties: { sum: 'long' } };
const runtime_mappings = {
  bonus: computed,
  stats: object,
  new: long,
  raw: { type: 'composite', script: '1', fields: { sum: long } },
};
const beside = (asks) => ({ runtime_mappings, ...asks });
const passes = (asks) => ({ asks: beside(asks), sends: beside({ ...asks, query: both(all, filter) }) });
const refuses = (asks, refused) => ({ asks: beside(asks), refused });
const onBonus = 'a query on the scripted field [bonus]';

promises(
  "under a filter, a request's scripted field",
  { as: asBody, under: redTeam },
  {
    'may be read in the hits': passes({
      sort: ['bonus', 'stats.sum', 'raw.sum'],
      aggs: { it: { terms: { field: 'bonus' } } },
    }),
    'may order inner hits': passes({ post_filter: { nested: { inner_hits: { sort: 'bonus' } } } }),
    'may not be searched': refuses({ query: term('bonus') }, onBonus),
    'not even for its presence': refuses({ query: { exists: { field: 'bonus' } } }, onBonus),
    'nor by a pattern': refuses({ query: { exists: { field: 'b*' } } }, onBonus),
    ...each(
      'multi_match query_string',
      (type) => refuses({ query: { [type]: { query: '1' } } }, onBonus),
      (type) => `nor among the default fields of ${type}`,
    ),
    'nor in a part': refuses({ query: term('stats.sum') }, 'the part [stats.sum]'),
    'may not be read in an undeclared part': refuses({ sort: 'stats.other' }, 'the part [stats.other]'),
    'may not be sliced by': refuses({ slice: { field: 'bonus' } }, '[slice] on the scripted field [bonus]'),
    'may be searched if that is allowed': {
      world: { settings: { allow_matching_scripts: true } },
      ...passes({ post_filter: term('bonus') }),
    },
    'leaves other fields free': passes({
      post_filter: {
        bool: { must: [term('new'), term('new.part'), term('bonuses'), { exists: { field: 'age' } }] },
      },
      slice: { field: 'new' },
    }),
  },
);

import {
  absent,
  asQuery,
  byIndex,
  each,
  either,
  keyword,
  long,
  masked,
  noRules,
  promises,
  someFields,
  staff,
  staffAndBoard,
  text,
} from './support.js';

const CLEAR = ['team', 'title', 'age'];
const searching =
  (type) =>
  (asks, sends = asks) => ({ asks: { [type]: asks }, sends: { [type]: sends } });
const [multi, simple, string] = ['multi_match', 'simple_query_string', 'query_string'].map(searching);
const fields = (...names) => ({ fields: names });
const defaults = (default_field) => ({ fls: ['~pay'], settings: { query: { default_field } } });
const extra = (properties) => staff({ properties, fls: ['~pay'] });

promises(
  'a list of fields to search',
  { as: asQuery, under: someFields },
  {
    'is left alone under no rule': { under: noRules, ...multi({ query: 'x', fields: ['*'] }) },
    ...each(
      'multi_match simple_query_string combined_fields',
      (type) => searching(type)(fields('age', 'pay', 'card'), fields('age', absent('pay'), absent('card'))),
      (type) => `has hidden and masked fields absent in ${type}`,
    ),
    'keeps its boosts': multi(fields('pay^2', 't*^3'), fields(`${absent('pay')}^2`, 'team^3', 'title^3')),
    'is never left empty, which would mean all': multi(fields('p*'), fields(absent('p*'))),
    'is as lenient as the engine is for all fields': multi({}, { fields: CLEAR, lenient: true }),
    'also for a boosted star among others': multi(fields('age', '*^2'), {
      fields: ['age', 'team^2', 'title^2', 'age^2'],
      lenient: true,
    }),
    'but not for other patterns': multi(fields('*e', 'te*'), fields('title', 'age', 'team')),
    'nor if the user says otherwise': multi({ lenient: false }, { fields: CLEAR, lenient: false }),
    'nor in combined_fields, which has no such option': searching('combined_fields')(fields('*'), {
      fields: CLEAR,
    }),
    'is taken from the index if it is empty': {
      under: staff(defaults(['title', 'pay'])),
      ...multi(fields(), fields('title', absent('pay'))),
    },
    'stays a default field if that is one name': simple(
      { default_field: 'pay' },
      { default_field: absent('pay') },
    ),
    'replaces a default field that is a pattern': simple({ default_field: 't*' }, fields('team', 'title')),
    'replaces a default field with a boost': simple({ default_field: 'age^2' }, fields('age^2')),
    'wins over a default field': simple({ default_field: 'pay', fields: ['age'] }, fields('age')),
    'leaves out what only a name can search': {
      under: extra({
        tile: { type: 'binary' },
        photo: { type: 'binary' },
        thumb: { type: 'alias', path: 'photo' },
      }),
      ...multi(fields('t*'), fields('team', 'title')),
    },
    'takes an alias, unless its target fits too': {
      under: extra({ tag: { type: 'alias', path: 'team' }, term: { type: 'alias', path: 'age' } }),
      ...multi(fields('t*'), fields('team', 'title', 'term')),
    },
  },
);

promises(
  'a list of fields for several indices',
  { as: asQuery, under: staffAndBoard({ fls: ['~pay'] }, { fls: ['~card'] }) },
  {
    'is shared where they agree': multi(fields('t*'), fields('team', 'title')),
    'is shared where nothing fits': multi(fields('z*'), fields(absent('z*'))),
    'is split where one hides a field': {
      asks: { multi_match: fields('p*') },
      sends: byIndex({ staff: { multi_match: fields(absent('p*')) }, board: { multi_match: fields('pay') } }),
    },
    'is split where one lacks a field': {
      under: staffAndBoard({ fls: ['~pay'] }, { properties: { team: keyword }, fls: ['~pay'] }),
      asks: { multi_match: fields('t*') },
      sends: byIndex({
        staff: { multi_match: fields('team', 'title') },
        board: { multi_match: fields('team') },
      }),
    },
    'is shared where their defaults agree': {
      under: staffAndBoard(defaults('age'), { ...defaults('age'), fls: ['~card'] }),
      ...multi({}, fields('age')),
    },
    'is split where their defaults differ': {
      under: staffAndBoard(defaults('age'), defaults('title')),
      asks: { multi_match: {} },
      sends: byIndex({ staff: { multi_match: fields('age') }, board: { multi_match: fields('title') } }),
    },
  },
);

const exact = { properties: { title: { type: 'text', fields: { exact: text } }, age: long } };
const quoted = (rest) => ({ quote_field_suffix: '.exact', ...rest });
const refused = '[quote_field_suffix]';

promises(
  'a suffix for phrases',
  { as: asQuery, under: staff({ ...exact, fls: ['~title.exact'] }) },
  {
    'passes where it gives a clear field': {
      under: staff({ ...exact, fls: ['~pay'] }),
      ...simple(quoted(fields('title'))),
    },
    'passes where it gives no field, if the catalog is fresh': {
      ...simple(quoted(fields('age', 'new')), quoted(fields('age', absent('new')))),
      needsFreshCatalog: true,
    },
    'is refused where it gives a hidden field': {
      asks: { simple_query_string: quoted(fields('age', 'title^2')) },
      refused,
    },
    'is refused where one index hides that field': {
      under: staffAndBoard({ ...exact, fls: ['~title.exact'] }),
      asks: { simple_query_string: quoted(fields('title')) },
      refused,
    },
    'is refused for a field in the text': { asks: { query_string: quoted({ query: 'title:"x"' }) }, refused },
    'is refused for a pattern in the text': {
      asks: { query_string: quoted({ query: 'ti\\*:"x"' }) },
      refused,
    },
    'is refused if it is a pattern': {
      asks: { simple_query_string: { quote_field_suffix: '*', fields: ['age'] } },
      refused,
    },
  },
);

const noDefault = { fields: [absent('*')], lenient: true };

promises(
  'a query string',
  { as: asQuery, under: someFields },
  {
    'is left alone under no rule': { under: noRules, ...string({ query: 'pay:1 x' }) },
    'has hidden fields absent from its text': string(
      { query: 'age:1 pay:1' },
      { query: `age:1 ${absent('pay')}:1`, ...noDefault },
    ),
    'searches the clear fields by default': string(
      { query: 'x' },
      { query: 'x', fields: CLEAR, lenient: true },
    ),
    "keeps the user's lenient": string(
      { query: 'x', lenient: false },
      { query: 'x', fields: CLEAR, lenient: false },
    ),
    'is not read if it is to be escaped': string(
      { query: 'pay:1', escape: true, fields: ['p*'] },
      { query: 'pay:1', escape: true, fields: [absent('p*')] },
    ),
    'has its patterns spelled out': string(
      { query: 't\\*:x' },
      { query: 't\\*:(team:x OR title:x)', ...noDefault },
    ),
    'finds no masked field behind a pattern': string(
      { query: '\\*a\\*:x' },
      { query: '\\*a\\*:(team:x OR age:x)', ...noDefault },
    ),
    'matches all with a bare star': string({ query: '*' }, { query: '*:*', ...noDefault }),
    'tests the default field with a bare star': string(
      { query: '*', default_field: 'pay' },
      { query: `*:(_exists_:${absent('pay')})`, default_field: absent('*') },
    ),
    'but not if it has a list of fields': string(
      { query: '*', default_field: 'pay', fields: ['age'] },
      { query: '*', fields: ['age'] },
    ),
    'may test whether a masked field exists': string(
      { query: '_exists_:card' },
      { query: '_exists_:card', ...noDefault },
    ),
    'drops minimum_should_match when its one clause becomes several': string(
      { query: 't\\*:x', minimum_should_match: 2 },
      { query: 't\\*:(team:x OR title:x)', ...noDefault },
    ),
    'keeps its options otherwise': string({
      query: 'x y',
      fields: ['age'],
      minimum_should_match: 2,
      type: 'cross_fields',
      time_zone: 'CET',
    }),
    'may not blend the fields of a pattern': {
      asks: { query_string: { query: 't\\*:x', type: 'cross_fields' } },
      refused: 'a field pattern in the text',
    },
    'may not give a pattern a time zone': {
      asks: { query_string: { query: 't\\*:x', time_zone: 'CET' } },
      refused: 'a field pattern in the text',
    },
  },
);

const exists = (field) => ({ exists: { field } });
const anyExists = (...names) => ({ constant_score: { filter: either(...names.map(exists)) } });
const cv = {
  properties: { cv: { properties: { photo: { type: 'binary' }, phone: keyword, grade: long } } },
  fls: ['~cv.grade', '~pay'],
  masks: [masked('card'), masked('cv.phone')],
};

promises(
  'exists',
  { as: asQuery, under: staff(cv) },
  {
    'is left alone under no rule': { under: noRules, keeps: either(exists('pay'), exists('p*')) },
    'finds a clear field': { keeps: exists('age') },
    'finds a masked field': { keeps: exists('card') },
    'does not find a hidden field': { asks: exists('pay'), sends: exists(absent('pay')) },
    'finds an object by its visible leaves': { asks: exists('cv'), sends: anyExists('cv.photo', 'cv.phone') },
    'keeps its boost and name': {
      asks: { exists: { field: 't*', boost: 2, _name: 'x' } },
      sends: { constant_score: { ...anyExists('team', 'title').constant_score, boost: 2, _name: 'x' } },
    },
    'finds the leaves and the objects that fit a pattern': {
      asks: exists('*v'),
      sends: anyExists(absent('*v'), 'cv.photo', 'cv.phone'),
    },
    'finds each leaf once': { asks: exists('c*'), sends: anyExists('card', 'cv.photo', 'cv.phone') },
    'is split where the name is a leaf beside dotted ones': {
      under: staffAndBoard(
        { properties: { cv: { properties: { city: keyword } } }, fls: ['~pay'] },
        { mappings: { subobjects: false, properties: { cv: keyword, 'cv.city': keyword } } },
      ),
      asks: exists('cv'),
      sends: byIndex({ staff: exists('cv.city'), board: exists('cv') }),
    },
    'is split where the name is an object in only one index': {
      under: staffAndBoard(cv, { properties: { cv: keyword } }),
      asks: exists('cv'),
      sends: byIndex({ staff: anyExists('cv.photo', 'cv.phone'), board: exists('cv') }),
    },
  },
);

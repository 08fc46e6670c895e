import {
  absent,
  APART,
  asBody,
  asKey,
  each,
  flattened,
  hidesFieldsIn,
  keyword,
  long,
  masked,
  noRules,
  opensearch,
  payInBoard,
  promises,
  someFields,
  staff,
  staffAndBoard,
  text,
} from './support.js';

const term = (field) => ({ term: { [field]: 1 } });
const nesting = (field) => ({
  nested: { path: field, max_children: 1, filter: term(field), nested: { path: field } },
  nested_path: field,
  nested_filter: term(field),
});

hidesFieldsIn('a hidden field is absent from what orders and fills the hits', asBody, {
  'a sort by name': (field) => ({ sort: field }),
  'a sort with a direction': (field) => ({ sort: ['_score', { [field]: 'asc' }] }),
  'a sort with options': (field) => ({ sort: { [field]: { order: 'asc', ...nesting(field) } } }),
  'a sort by script': (field) => ({ sort: { _script: { type: 'number', script: '1', ...nesting(field) } } }),
  ...each(
    '_geo_distance _geoDistance',
    (key) => (field) => ({ sort: { [key]: { [field]: '1,2', unit: 'km', ...nesting(field) } } }),
    (key) => `a sort by ${key}`,
  ),
  'a collapse': (field) => ({
    collapse: { field, max_concurrent_group_searches: 1, inner_hits: [{ collapse: { field } }] },
  }),
  'a stored field': (field) => ({ stored_fields: field }),
  'a list of stored fields': (field) => ({ stored_fields: [field, '_source', '_none_', 'p*'] }),
  ...each('fields docvalue_fields', (key) => (field) => ({ [key]: [{ field }, { field, format: '0' }] })),
  'a highlight query': (field) => ({
    highlight: { highlight_query: term(field), fields: { title: { highlight_query: term(field) } } },
  }),
  'the fields that a highlight matches': (field) => ({
    highlight: { fields: { title: { matched_fields: [field], type: 'fvh' } } },
  }),
});

const form = (form) => ({ form, isUnwanted: false });

promises(
  'the filter of the reply is told how sources come',
  { as: asBody, under: someFields },
  {
    'as stored, by default': { keeps: {}, source: form('stored') },
    'as stored, if all is asked for': { keeps: { _source: true }, source: form('stored') },
    'parsed, with includes': { keeps: { _source: ['age'] }, source: form('parsed') },
    'pruned, with excludes': { keeps: { _source: { excludes: ['age'] } }, source: form('pruned') },
    'parsed, if any hits have includes': {
      keeps: { _source: 'age', collapse: { inner_hits: { _source: true } } },
      source: form('parsed'),
    },
    'pruned, if any hits have excludes': {
      keeps: { _source: { excludes: 'age' }, aggs: { it: { top_hits: { _source: 'age' } } } },
      source: form('pruned'),
    },
    'but not without field rules': { under: noRules, keeps: { _source: ['age'] }, source: null },
  },
);

promises(
  'a script field',
  { as: asKey('script_fields') },
  {
    'cannot be mixed up with a hidden field': {
      under: someFields,
      asks: { pay: { script: '1' } },
      sends: { [absent('pay')]: { script: '1' } },
    },
    'keeps its name without field rules': {
      under: noRules,
      keeps: { pay: { script: '1', ignore_failure: true } },
    },
  },
);

const highlighting = (asks, sends = asks) => ({ asks: { fields: asks }, sends: { fields: sends } });
const flat = {
  mappings: { subobjects: false, properties: { db: text, 'db.password': text } },
  fls: ['~db.password'],
};
const cv = { properties: { cv: { properties: { body: text, grade: text } } }, fls: ['~cv.grade'] };

promises(
  'a highlight',
  { as: asKey('highlight'), under: someFields },
  {
    'leaves out hidden and masked fields': highlighting(
      { title: { order: 'score' }, pay: {}, card: {} },
      { title: { order: 'score' } },
    ),
    'keeps its fields in a list': highlighting(
      [{ title: {} }, { card: {} }, { team: {} }],
      [{ title: {} }, { team: {} }],
    ),
    'spells a pattern out as the clear texts and keywords': highlighting(
      { '*': { order: 'score' } },
      { team: { order: 'score' }, title: { order: 'score' } },
    ),
    'leaves a pattern alone without field rules': { under: noRules, ...highlighting({ '*': {} }) },
    'is not refused for a pattern that could fit hidden children': {
      under: staff({ fls: ['~*.secret'] }),
      ...highlighting({ 'ti*': {} }, { title: {} }),
    },
    'may name an object, which the engine ignores': { under: staff(cv), ...highlighting({ cv: {} }) },
    'is refused on a leaf with hidden dotted children': {
      under: staff(flat),
      asks: { fields: { db: {} } },
      refused: 'a highlight of [db]',
    },
    'also in one index of two': {
      under: staffAndBoard(flat),
      asks: { fields: { db: {} } },
      refused: 'a highlight of [db]',
    },
    'also where another index has an object of that name': {
      under: staffAndBoard(flat, { properties: { db: { properties: { host: text } } } }),
      asks: { fields: { db: {} } },
      refused: 'a highlight of [db]',
    },
    'but not if that leaf is hidden too': {
      under: staff({ ...flat, fls: ['db.password'] }),
      ...highlighting({ db: {} }, {}),
    },
    'is refused on a key with hidden children': {
      under: staff({ properties: { labels: flattened }, fls: ['~labels.db.password'] }),
      asks: { fields: { 'labels.db': {} } },
      refused: 'a highlight of [labels.db]',
    },
    'needs a fresh catalog where a hidden dotted child may be new': {
      under: staffAndBoard({ ...flat, fls: ['~*.secret'] }),
      ...highlighting({ db: {} }),
      needsFreshCatalog: true,
    },
  },
);

const refused = `[pay], ${APART}`;
const hiddenAs = (pay) => staffAndBoard({ properties: { pay }, fls: ['~pay'] }, { properties: { pay } });
const [fields, docValues] = [{ fields: [{ field: 'pay' }] }, { docvalue_fields: [{ field: 'pay' }] }];
const highlight = { highlight: { fields: { pay: {} } } };
const lenient = { type: 'long', ignore_malformed: true };
const script = { type: 'long', script: 'x' };
const computed = { mappings: { runtime: { pay: script } }, fls: ['~pay'] };
const constant = { type: 'long', script: '1' };
const otherType = staffAndBoard({ properties: { pay: keyword }, fls: ['~pay'] });

promises(
  'a field that only some indices show',
  { as: asBody, under: payInBoard },
  {
    'cannot order the hits': { asks: { sort: 'pay' }, refused },
    'cannot collapse them': { asks: { collapse: { field: 'pay' } }, refused },
    'is fetched from all, for the reply to be filtered': {
      keeps: { ...fields, ...docValues, stored_fields: ['pay'] },
    },
    'on OpenSearch too': { world: opensearch, keeps: { ...fields, ...docValues } },
    'also if an index lacks it': {
      under: staffAndBoard({ properties: {}, fls: ['~pay'] }),
      keeps: { ...docValues, ...highlight },
    },
    'also if it is an object where it is hidden': {
      under: hiddenAs({ properties: {} }),
      world: opensearch,
      keeps: { ...fields, ...docValues },
    },
    'is refused if a script computes it where it is hidden': {
      under: staffAndBoard(computed),
      asks: fields,
      refused,
    },
    'but not if it is only read from the source there': {
      under: staffAndBoard({ ...computed, mappings: { runtime: { pay: long } } }),
      keeps: fields,
    },
    'nor if its script ran when it was indexed': {
      under: hiddenAs({ type: 'long', script: 'x' }),
      keeps: fields,
    },
    'is highlighted if it is a text': { under: hiddenAs(text), keeps: highlight },
    'but not if a highlight could fail on it': { asks: highlight, refused },
    'gives doc values if it is a date': { under: hiddenAs({ type: 'date' }), keeps: docValues },
    'or a keyword': { under: hiddenAs(keyword), keeps: docValues },
    'but not if it is a range': { under: hiddenAs({ type: 'long_range' }), asks: docValues, refused },
    'which fields can give': { under: hiddenAs({ type: 'long_range' }), keeps: fields },
    'may have another type in fields': { under: otherType, keeps: fields },
    'but not under a format': {
      under: otherType,
      asks: { fields: [{ field: 'pay', format: '0' }] },
      refused,
    },
    'nor in doc values': { under: otherType, asks: docValues, refused },
    'unless the request defines it anew': {
      under: otherType,
      asks: { runtime_mappings: { pay: constant }, ...docValues },
      sends: { runtime_mappings: { [absent('pay')]: constant }, docvalue_fields: [{ field: absent('pay') }] },
    },
    'may be malformed on Elasticsearch': { under: hiddenAs(lenient), keeps: fields },
    'but not on OpenSearch': { under: hiddenAs(lenient), world: opensearch, asks: fields, refused },
    'where a point could fail too': {
      under: hiddenAs({ type: 'geo_point' }),
      world: opensearch,
      asks: fields,
      refused,
    },
    'unless it is a stored one': {
      under: hiddenAs({ type: 'geo_point' }),
      world: opensearch,
      keeps: { stored_fields: ['pay'] },
    },
  },
);

const named = (...names) => names.map((field) => ({ field }));
const unmapped = (field) => ({ field, include_unmapped: true });
const open = { dynamic: false, properties: {} };
const scripted = (name, properties) =>
  staff({
    mappings: { properties: { age: long, ...properties }, runtime: { [name]: script } },
    fls: ['~pay'],
  });

promises(
  'fields',
  { as: asKey('fields'), under: someFields },
  {
    'are left alone without field rules': { under: noRules, keeps: ['pay', { field: '*', format: '0' }] },
    'may be bare names': { asks: ['age', 'card', 'pay'], sends: named('age', 'card', absent('pay')) },
    'must have known options': {
      asks: [{ field: 'age', magic: 1 }],
      malformed: '[fields] does not support [magic]',
    },
    'may list what was ignored, for the reply to be filtered': { keeps: named('_ignored') },
    'keep a pattern, for the reply to be filtered': { keeps: named('*') },
    'spell it out on OpenSearch': { world: opensearch, asks: ['*a*'], sends: named('team', 'age', 'card') },
    'spell it out under a format, which no masked field gets': {
      asks: [{ field: '*a*', format: '0' }],
      sends: ['team', 'age', absent('card')].map((field) => ({ field, format: '0' })),
    },
    'spell it out if it fits a hidden script': { under: scripted('bonus'), asks: ['*'], sends: named('age') },
    'or a lookup in an index that the user cannot read': {
      under: staff({
        mappings: { properties: { age: long }, runtime: { boss: { type: 'lookup', target_index: 'vault' } } },
      }),
      asks: ['*'],
      sends: named('age'),
    },
    'but not if it fits none': { under: scripted('bonus'), keeps: named('a*') },
    'nor if the script is granted': {
      under: staff({ mappings: { runtime: { bonus: script } }, fls: ['bonus'] }),
      keeps: named('*'),
    },
    'keep the unmapped keys of objects without such a script': {
      under: scripted('b.bonus', { a: open, b: open, bo: open }),
      asks: ['*'],
      sends: named('age', 'a.*', 'bo.*'),
    },
    'whatever other scripts there are': {
      under: staff({
        mappings: { properties: { b: open }, runtime: { 'b.bonus': script, bonus: script } },
        fls: ['~pay'],
      }),
      asks: ['*'],
      sends: [],
    },
    'if the pattern fits them': {
      under: scripted('bonus', { a: open, b: open }),
      asks: ['b*'],
      sends: named('b.*'),
    },
    'take an unmapped name as absent': { asks: ['new'], sends: named(absent('new')) },
    'unless unmapped ones are asked for': { keeps: [unmapped('new')] },
    'and it is not hidden': {
      under: staff({ fls: ['~new'] }),
      asks: [unmapped('new')],
      sends: [unmapped(absent('new'))],
    },
    'in all of the indices': {
      under: staffAndBoard({ fls: ['~new'] }, { fls: ['~pay'] }),
      keeps: [unmapped('new')],
    },
    'or is mapped and hidden in one': {
      under: staffAndBoard({ fls: ['~pay'] }, { properties: {}, fls: ['~age'] }),
      asks: [unmapped('pay')],
      sends: [unmapped(absent('pay'))],
    },
    'look for no unmapped name beside an unmapped pattern': {
      asks: ['x*', 'n*', 'new', 'age', 'pay'].map(unmapped),
      sends: [unmapped('x*'), unmapped('n*'), ...named('new', 'age', absent('pay'))],
    },
    'also if only one index maps it': {
      under: staffAndBoard({ fls: ['~pay'] }, { properties: {} }),
      asks: ['x*', 'age'].map(unmapped),
      sends: [unmapped('x*'), { field: 'age' }],
    },
    'and refuse one that no pattern fits': {
      asks: ['x*', 'new'].map(unmapped),
      refused: 'the unmapped name [new]',
    },
    'but not beside a pattern for mapped fields': { keeps: [{ field: 'x*' }, unmapped('new')] },
  },
);

promises(
  'doc values',
  { as: asKey('docvalue_fields'), under: someFields },
  {
    'have their patterns spelled out': { asks: ['*a*'], sends: named('team', 'age', 'card') },
    'do not list what was ignored': { asks: ['_ignored'], sends: named(absent('_ignored')) },
    'are never unmapped': { asks: [unmapped('new')], sends: [unmapped(absent('new'))] },
    'do not give the words of a masked text': {
      under: staff({ masks: [masked('title')] }),
      asks: ['title'],
      sends: named(absent('title')),
    },
    'even if it is a text in one index alone': {
      under: staffAndBoard(
        { masks: [masked('card')] },
        { properties: { card: text }, masks: [masked('card')] },
      ),
      asks: ['card'],
      sends: named(absent('card')),
    },
  },
);

const partly = (field) => masked(field, { key: 'partial', isWhole: false });
const age = named('age');
const needsSource = 'listing the masked field [age]';
const inJobs = (type) => ({
  properties: { jobs: { type, properties: { at: { properties: { age: long } } } } },
  masks: [partly('jobs.at.age')],
});

promises(
  'a masked field that the engine respells',
  { as: asBody, under: staff({ masks: [partly('age'), partly('title')] }) },
  {
    'is taken from the source': { keeps: { fields: age }, source: form('stored') },
    ...each(
      'fields docvalue_fields',
      (key) => ({
        asks: { [key]: ['team', 'age'], _source: false },
        sends: { [key]: named('team', 'age'), _source: true },
        source: { form: 'stored', isUnwanted: true },
      }),
      (key) => `which is fetched for ${key}, and not shown`,
    ),
    'also for a pattern': {
      asks: { fields: named('*'), _source: false },
      sends: { fields: named('*'), _source: true },
    },
    'also for one index of two': {
      under: staffAndBoard({ masks: [partly('age')] }),
      asks: { fields: age, _source: false },
      sends: { fields: age, _source: true },
    },
    'though not for a clear number or a masked text': {
      keeps: { fields: named('pay', 'title'), _source: false },
      source: form('stored'),
    },
    'nor under a format, where it is absent': {
      asks: { fields: [{ field: 'age', format: '0' }], _source: false },
      sends: { fields: [{ field: absent('age'), format: '0' }], _source: false },
    },
    'is refused with a part of the source': {
      asks: { docvalue_fields: age, _source: ['team'] },
      refused: needsSource,
    },
    'is refused where stored fields turn the source off': {
      asks: { fields: age, stored_fields: [] },
      refused: needsSource,
    },
    'unless it is turned on again': { keeps: { fields: age, stored_fields: [], _source: true } },
    'is refused in top hits without a source': {
      asks: { aggs: { it: { top_hits: { fields: age, _source: false } } } },
      refused: needsSource,
    },
    'and in inner hits without one': {
      asks: { collapse: { inner_hits: { fields: age, _source: false } } },
      refused: needsSource,
    },
    'is refused in a nested object': {
      under: staffAndBoard(inJobs('nested')),
      asks: { fields: ['jobs.at.age'] },
      refused: 'listing the masked field [jobs.at.age]',
    },
    'but not in a plain one': { under: staff(inJobs('object')), keeps: { fields: named('jobs.at.age') } },
    'does not make a pattern fail': { keeps: { fields: named('a*'), _source: ['team'] } },
    'needs no source if it is a hashed whole number': {
      under: staff({ masks: [masked('age')] }),
      keeps: { fields: age, _source: ['team'] },
    },
  },
);

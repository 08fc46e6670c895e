import { expect } from 'chai';
import { cutFieldMappings, cutMapping, cutSettings } from '../../../src/rewrite/metadata/mapping.ts';
import { alias, keyword, long, nested, object, passthrough, text } from '../fields.js';
import { fieldsOf, json, masked, plain } from '../support.js';

const rules = { fls: ['*', '~pay', '~ssn', '~*.pin', 'computed'], masks: [masked('mail')] };
const properties = { n: long, mail: keyword, pay: object({ bonus: long }) };
const cutWith = (cut, value, mappings = { properties }) =>
  plain(cut(json(value), fieldsOf({ mappings, ...rules })));

describe('the fields of a mapping', () => {
  const holding = { type: 'constant_keyword', value: 'a', null_value: 'b', meta: { unit: 'c' } };
  const cases = [
    [
      'lose the hidden ones, at any depth',
      { ssn: keyword, a: object({ pin: long, b: { ...text, fields: { pin: long, raw: keyword } } }) },
      { a: object({ b: { ...text, fields: { raw: keyword } } }) },
    ],
    [
      'lose an alias of a hidden one',
      { ssn: keyword, n: long, a: alias('ssn'), b: alias('n') },
      { n: long, b: alias('n') },
    ],
    ['keep an alias of a masked one', { mail: keyword, a: alias('mail') }],
    ['lose an empty list of multi-fields', { a: { ...text, fields: { pin: long } } }, { a: text }],
    [
      'show an emptied object as the engine shows an empty one',
      { a: object({ pin: long }, { dynamic: 'strict' }), b: nested({ pin: long }) },
      { a: { type: 'object', dynamic: 'strict' }, b: { type: 'nested' } },
    ],
    [
      'lose hidden targets of copy_to',
      { a: { ...text, copy_to: ['ssn', 'b'] }, b: text, c: { ...text, copy_to: ['ssn'] } },
      { a: { ...text, copy_to: ['b'] }, b: text, c: text },
    ],
    [
      'keep the values of a clear field, and not those of a masked one',
      { firm: holding, mail: holding },
      { firm: holding, mail: { type: 'constant_keyword' } },
    ],
    [
      'keep how a masked field is indexed',
      { mail: { ...keyword, ignore_above: 9, normalizer: 'lower', null_value: null } },
    ],
    [
      'lose what names a masked field',
      { mail: keyword, firm: { ...keyword, meta: { like: 'mail a' } } },
      { mail: keyword, firm: keyword },
    ],
    ['lose a parameter that is not known', { computed: { ...keyword, novel: 'b' } }, { computed: keyword }],
    [
      'may be named like the members of an object',
      JSON.parse('{"__proto__":{"type":"long"},"properties":{"type":"long"}}'),
    ],
  ];
  for (const [title, given, left = given] of cases)
    it(title, () => expect(cutWith(cutMapping, object(given), object(given))).to.eql(object(left)));

  it('lose one that is too new to be judged', () => {
    expect(cutWith(cutMapping, object({ n: long, fresh: long, more: object({}) }))).to.eql(
      object({ n: long }),
    );
  });

  it('keep an object whose name a hidden field has taken, and lose that field', () => {
    const a = object({ n: long });
    const mappings = { properties: { a }, runtime: { a: { ...long, script: 'emit(1)' } } };
    expect(cutWith(cutMapping, mappings, mappings)).to.eql(object({ a }));
  });

  it('lose a hidden object whose name a clear field has taken', () => {
    const tags = passthrough({ host: keyword });
    const mappings = object({ host: object({ name: keyword }), tags });
    expect(plain(cutMapping(json(mappings), fieldsOf({ mappings, fls: ['tags'] })))).to.eql(object({ tags }));
  });
});

describe('the other parts of a mapping', () => {
  const script = (source) => ({ ...long, script: { source } });
  const templates = (...all) => ({
    dynamic_templates: all.map((rule) => ({ t: { mapping: long, ...rule } })),
  });
  const switches = {
    dynamic: 'strict',
    enabled: true,
    subobjects: true,
    date_detection: false,
    numeric_detection: true,
    dynamic_date_formats: ['pay'],
    _routing: { required: true },
    _size: { enabled: true },
    _field_names: { enabled: true },
    _data_stream_timestamp: { enabled: true },
  };
  const cases = [
    ['lose a scripted field that is not granted by name', { runtime: { other: script('emit(1)') } }, {}],
    [
      'keep a granted field, but not its script that names a hidden one',
      { runtime: { computed: script("emit(doc['pay.bonus'].value)") } },
      { runtime: { computed: long } },
    ],
    [
      'lose a script that names one in a path of the source',
      { derived: { computed: script('emit(params._source.pay)') } },
      { derived: { computed: long } },
    ],
    ['keep a script on clear fields', { runtime: { computed: script("emit(doc['n'].value)") } }],
    [
      'lose hidden names from the source filter',
      { _source: { enabled: true, includes: [], excludes: ['n', 'pay.*', 'ssn'] } },
      { _source: { enabled: true, includes: [], excludes: ['n'] } },
    ],
    ['lose a source filter that has no other names', { _source: { excludes: ['ssn'] } }, {}],
    [
      'lose a template that waits for a hidden field',
      templates(
        { match: ['n', 'ssn'] },
        { unmatch: 'ssn' },
        { path_match: 'a.pin' },
        { path_unmatch: 'a.pin' },
      ),
      {},
    ],
    [
      'lose a template that copies into one',
      templates({ mapping: { copy_to: 'ssn' } }, { match: 'a*' }),
      templates({ match: 'a*' }),
    ],
    ['lose a template that names one anywhere', { dynamic_templates: [{ bonus: { mapping: long } }] }, {}],
    [
      'keep a template for every field, or for a masked one',
      templates({ match: '*', mapping: { ...long, copy_to: 'n' } }, { match: ['mail'] }),
    ],
    [
      'lose the values in a template, which may come to be those of a masked field',
      templates({
        mapping: {
          null_value: 1,
          index: false,
          properties: { a: { ...long, null_value: 2 } },
          fields: { b: { ...long, meta: {} } },
        },
      }),
      templates({ mapping: { index: false, properties: { a: long }, fields: { b: long } } }),
    ],
    [
      'lose free text, and keys that are not known',
      { _meta: { owner: 'hr' }, novel: 'x', properties_2: { n: long }, old_runtime: { n: long } },
      {},
    ],
    ['keep switches', switches],
    [
      'lose a switch that names a hidden field',
      { _data_stream_timestamp: { timestamp_field: { name: 'pay.bonus' } } },
      {},
    ],
  ];
  for (const [title, parts, left = parts] of cases) {
    it(title, () => {
      const mappings = { ...parts, properties };
      expect(cutWith(cutMapping, mappings, mappings)).to.eql({
        ...left,
        properties: { n: long, mail: keyword },
      });
    });
  }
});

describe('the mappings of single fields', () => {
  const entry = (name, definition) => ({ [name]: { full_name: name, mapping: { [name]: definition } } });
  const cases = [
    ['keep a clear field', entry('n', { ...long, null_value: 0 })],
    [
      'lose a hidden field, and one that is too new',
      { ...entry('pay.bonus', long), ...entry('fresh', long) },
      {},
    ],
    [
      'lose the values of a masked field',
      entry('mail', { ...keyword, null_value: 'a' }),
      entry('mail', keyword),
    ],
    [
      'lose hidden names from the source filter',
      entry('_source', { excludes: ['n', 'ssn'] }),
      entry('_source', { excludes: ['n'] }),
    ],
  ];
  for (const [title, given, left = given] of cases)
    it(title, () => expect(cutWith(cutFieldMappings, given)).to.eql(left));
});

describe('settings under field rules', () => {
  const defaults = (names) => ({ 'index.query.default_field': names });
  const cases = [
    [
      'lose a whole sort if one field is hidden',
      {
        'index.sort.field': ['n', 'pay.bonus'],
        'index.sort.order': ['asc', 'desc'],
        'index.sorted': 'a',
        'my.index.sort': 'b',
      },
      { 'index.sorted': 'a', 'my.index.sort': 'b' },
    ],
    [
      'lose it when they are nested too',
      { index: { sort: { field: 'ssn', order: 'asc' }, blocks: {} } },
      { index: { blocks: {} } },
    ],
    ['keep a sort on clear or masked fields', { index: { sort: { field: ['n', 'mail'] } } }],
    [
      'lose hidden default fields, whatever their boost',
      defaults(['n^2', 'ssn^10', 'pay.*', 'unmapped']),
      defaults(['n^2', 'unmapped']),
    ],
    ['lose them from a list in one text', defaults('n, ssn,mail'), defaults('n,mail')],
    ['lose a section that had nothing else', { index: { query: { default_field: 'ssn' } } }, {}],
    [
      'lose hidden routing paths and dimensions',
      { index: { mode: 'time_series', routing_path: ['pay.*'], dimensions: ['n', 'ssn'] } },
      { index: { mode: 'time_series', dimensions: ['n'] } },
    ],
    [
      'lose a script that names a masked field',
      { 'index.a.script': 'mail', 'index.b.script.source': "doc['mail']", 'index.c.script': "doc['n']" },
      { 'index.c.script': "doc['n']" },
    ],
    [
      'keep other texts as they are',
      { 'index.scripts': 'pay', 'index.dimensions_2': 'pay', 'my.index.dimensions': 'pay' },
    ],
  ];
  for (const [title, given, left = given] of cases)
    it(title, () => expect(cutWith(cutSettings, given)).to.eql(left));

  const granting = (fls, names) =>
    plain(
      cutSettings(
        json(defaults(names)),
        fieldsOf({ properties: { ...properties, salary: alias('pay.bonus') }, fls }),
      ),
    );

  it('keep a pattern that fits a granted field, and no other', () => {
    expect(granting(['mail'], ['m*', 'p*', 'n'])).to.eql(defaults(['m*']));
  });

  it('keep the pattern for every field, even if none is granted', () => {
    expect(granting(['other'], ['*'])).to.eql(defaults(['*']));
  });

  it('lose an alias of a hidden field', () => expect(granting(['~pay'], ['salary'])).to.eql({}));
});

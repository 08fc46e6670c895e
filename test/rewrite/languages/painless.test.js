import { expect } from 'chai';
import { fieldsReadBy } from '../../../src/rewrite/languages/painless.ts';

describe('fields that a Painless script reads', () => {
  const understood = [
    ["doc['a'].value * params.factor + _score", ['a']],
    ['doc["a.b"].size() == 0 ? -1 : Math.log(2 + doc["a.b"][0])', ['a.b']],
    ["if (doc.containsKey('a') && !doc['b'].empty) { emit(doc.c.value) } else return;", ['a', 'b', 'c']],
    ["def x = doc.get('a').value; double y = (double) x / 2.5e1; y += 1L; return y ?: 0", ['a']],
    ["doc['t'].value.withZoneSameInstant(ZoneId.of('UTC')).getHour()", ['t']],
    ["params['rates'][doc['currency'].value] // doc['x']\n /* doc['y'] */", ['currency']],
    ["['a', 'doc[\\'x\\']'].contains(_value.toLowerCase())", []],
    ['params._value > 1', []],
    ['params._score + params.my_doc + params.docs + params.ctxs + params.my_ctx', []],
    ['doc.emptyish.value + doc.subclass.value + doc._id.value', ['emptyish', 'subclass', '_id']],
    ["doc['a']?.value == null ? false : true", ['a']],
    ["Math.max(doc['a'].value, (doc['b'].value + 1)) + [].size()", ['a', 'b']],
    ["String.valueOf(doc['a'].value)", ['a']],
    ["int n; n = (int) -doc['a'].value; if (n > 0) { return } else { n -= 1; return n } return", ['a']],
    ['def a; if (a) a = (a); else a = 1; a.length', []],
    ['12.75 + 1E+10 + 3e-2f >>> 1 !== 2 / 1', []],
    ['"say \\"doc.a\\" \\\\" + "b"', []],
    ["1 /* a */ + doc['a'].value /* b */", ['a']],
  ];
  for (const [source, fields] of understood)
    it(source, () => expect(fieldsReadBy(source)).to.deep.equal(fields));

  const unknown = [
    'params._source.a',
    "params['_source']['a']",
    "params.get('_fields')",
    'params._doc.a',
    "params.doc['a']",
    "params['_sou' + 'rce']",
    'params[params.name]',
    'params.values()',
    'params.toString()',
    "params?.get('_source')",
    'def p = params; p',
    "def d = doc; d['a']",
    'doc[params.field]',
    "doc['a' + 'b']",
    "doc['a\\'']",
    'doc.keySet()',
    'doc.empty',
    "'' + doc",
    "field('a').get(0)",
    "$('a', 0)",
    'ctx._source.a',
    '_source.a',
    'if (false) { def doc = 1 } doc',
    'if (false) { def _source = 1 } _source',
    "termFreq('a', 'b')",
    "cosineSimilarity(params.v, 'a')",
    "Debug.explain(doc['a'])",
    "doc['a'].getClass()",
    "doc['a'].value = 1",
    "1 + /'/ + params._source + /'/",
    "'a' =~ /a/",
    "1 // '\r + params._source // '\n",
    '1 /* open',
    '1 // params._source',
    'while (true) {}',
    'if (true) {',
    'int f() { 1 } f()',
    'params.ctx._source',
    'params._values',
    'params._scores',
    "params.getOrDefault('_source', 0)",
    "doc.remove('a')",
    'doc.Class',
    'doc.1',
    "doc.'a'",
    "doc.get('a'",
    "doc['a'",
    'doc[a]',
    "doc 'a'",
    'doc a',
    "doc['a'].",
    "doc['a'].()",
    "def params = 1; params['a']",
    'def Debug = 1; Debug',
    'def _fields = 1; _fields',
    'def a = a',
    'other = 1',
    'x1',
    'def a; a doc',
    'def a; a _source 1',
    '1 1',
    '(1',
    '(_source) 1',
    '(int _source 1',
    '_source int) 1',
    '1 ? 2',
    '[1, 2',
    'if true) 1',
    'emit 1)',
    'Math PI',
    'Math.class',
    '1 # 2',
    '1x',
    `${'('.repeat(10_000)}1${')'.repeat(10_000)}`,
  ];
  for (const source of unknown) {
    it(`cannot tell for ${JSON.stringify(source.slice(0, 50))}`, () =>
      expect(fieldsReadBy(source)).to.equal(undefined));
  }

  it('reads at most 65,535 characters', () => {
    expect([65_535, 65_536].map((length) => fieldsReadBy('1'.padEnd(length)))).to.eql([[], undefined]);
  });

  it('bounds how deep statements go, but not how many there are', () => {
    expect(fieldsReadBy('if (true) 1;'.repeat(200))).to.eql([]);
    expect(fieldsReadBy(`${'if (true) '.repeat(200)}1`)).to.equal(undefined);
  });
});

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
    'while (true) {}',
    'if (true) {',
    'int f() { 1 } f()',
    `${'('.repeat(10_000)}1${')'.repeat(10_000)}`,
  ];
  for (const source of unknown) {
    it(`cannot tell for ${JSON.stringify(source.slice(0, 50))}`, () =>
      expect(fieldsReadBy(source)).to.equal(undefined));
  }
});

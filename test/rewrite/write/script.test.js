import { expect } from 'chai';
import { contextKeysOf, isApproved, mayDelete } from '../../../src/rewrite/write/script.ts';
import { json } from '../support.js';

describe('a script in a write', () => {
  const named = [
    ['by a literal in brackets', `ctx [ 'one' ] = ctx["two"]`, ['one', 'two']],
    ['through methods', "ctx.get('a'); ctx?.getOrDefault('b', 0); ctx.containsKey('c')", ['a', 'b', 'c']],
    ['in a source that is called Painless', { source: 'ctx.a = 1', lang: 'painless' }, ['a']],
    ['not in longer words', 'int myctx = ctxs + subfield(1) + field + this.x', []],
  ];
  for (const [how, script, keys] of named) {
    it(`names keys ${how}`, () => expect(contextKeysOf(json(script))).to.eql(keys));
  }

  const unbounded = [
    'getCtx().clear()',
    'def f = this::getCtx2',
    'def f = this ::m',
    "getMetadata ().index = 'x'",
    "metadata/**/().index = 'x'",
    "field //\n('_index')",
    "$('_index', '')",
    'ctx.clear ()',
    'ctx.clear//\n()',
    "ctx['a\\'']",
    "ctx.remove('a' + b)",
    "foo(ctx); ctx.a = 'x'",
    { id: 'stored', source: '1' },
    { source: ['ctx.a'] },
  ];
  for (const script of unbounded) {
    it(`could reach any key with ${JSON.stringify(script)}`, () => {
      expect(contextKeysOf(json(script))).to.equal(undefined);
    });
  }

  const deleting = [
    ['ctx._source.n++', false],
    ["ctx.op='noop'", false],
    ["ctx.op  =  'none'  ; ctx._source.n++", false],
    ["ctx.op = 'delete'", true],
    ["ctx['op'] = params.op", true],
    ["ctx.op = 'noop'.replace('noop', 'delete')", true],
    ["ctx.op = 'noop'; ctx.op = 'delete'", true],
    ["ctx.op = 'delete'; ctx.op = 'noop'", true],
    [{ id: 'stored' }, true],
  ];
  for (const [script, expected] of deleting) {
    it(`${expected ? 'may' : 'cannot'} delete with ${JSON.stringify(script)}`, () => {
      expect(mayDelete(json(script))).to.equal(expected);
    });
  }

  const approvals = [
    ['its text', 'ctx.a++', true],
    ['its source', { source: 'ctx.a++', params: {} }, true],
    ['its source in the older spelling', { inline: 'ctx.a++' }, true],
    ['its id', { id: 'bump' }, true],
    ['a part of its text', 'ctx.a++; ctx.b++', false],
    ['its id, when it has a source too', { id: 'bump', source: 'ctx.b++' }, false],
    ['one of two sources', { source: 'ctx.a++', inline: 'ctx.b++' }, false],
    ['nothing', { params: {} }, false],
  ];
  for (const [what, script, expected] of approvals) {
    it(`is ${expected ? '' : 'not '}approved by ${what}`, () => {
      expect(isApproved(json(script), ['ctx.a++', 'bump'])).to.equal(expected);
    });
  }
});

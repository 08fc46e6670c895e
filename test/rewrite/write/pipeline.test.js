import { expect } from 'chai';
import { parseJson } from '../../../src/common/json-parse.ts';
import { judgePipeline } from '../../../src/rewrite/write/pipeline.ts';
import { contextKeysOf } from '../../../src/rewrite/write/script.ts';

const json = (value) => parseJson(JSON.stringify(value));
const judge = (processor) => judgePipeline(json({ processors: [processor] }));
const moves = { set: { field: '_index', value: 'x' } };

describe('the reach of an ingest pipeline', () => {
  for (const processor of [
    { set: { field: 'event.ingested', value: '{{_ingest.timestamp}} {{_index}}', if: "ctx._id != 'x'" } },
    { rename: { field: '_tmp.a', target_field: 'user._id' } },
    { grok: { field: 'message', patterns: ['%{IP:source.ip}'] } },
    { date: { field: 'at', formats: ['ISO8601'], timezone: '{{zone}}', locale: '{{locale}}' } },
    { kv: { field: 'message', target_field: 'labels' } },
    { foreach: { field: 'tags', processor: { trim: { field: '_ingest._value' } } } },
    { script: { source: "ctx.a = ctx?.b + ctx['c']; ctx.remove('d')" } },
  ]) {
    it(`allows ${JSON.stringify(processor)}`, () => expect(judge(processor)).to.eql({ calls: [] }));
  }

  for (const processor of [
    moves,
    { set: { field: '_source._index', value: 'x' } },
    { set: { field: '{{name}}', value: 'x' } },
    { fingerprint: { fields: ['a'], target_field: '_id' } },
    { remove: { field: ['a', '_routing'] } },
    { grok: { field: 'a', patterns: ['%{X}'], pattern_definitions: { X: '(?<_index>.*)' } } },
    { dissect: { field: 'a', pattern: '%{*key}=%{&key}' } },
    { kv: { field: 'a' } },
    { kv: { field: 'a', target_field: '_source' } },
    { json: { field: 'a', add_to_root: 'true' } },
    { trim: { field: 'a', on_failure: [moves] } },
    { foreach: { field: 'a', processor: moves } },
    { pipeline: { name: '{{a}}' } },
    { script: "ctx._index = 'x'" },
    { script: { source: 'ctx.putAll(ctx.a)' } },
    { script: { id: 'stored' } },
    { reroute: {} },
    { enrich: { policy_name: 'p' } },
    { date_index_name: { field: 'a' } },
    { constructor: {} },
  ]) {
    it(`stops ${JSON.stringify(processor)}`, () => expect(judge(processor).danger).to.be.a('string'));
  }

  it('lists the pipelines that it calls, also on failure', () => {
    const definition = {
      processors: [{ pipeline: { name: 'a' } }],
      on_failure: [{ pipeline: { name: 'b' } }],
    };
    expect(judgePipeline(json(definition))).to.eql({ calls: ['a', 'b'] });
  });
});

describe("the keys of a script's context", () => {
  for (const [script, keys] of [
    ["ctx._id = ctx._source.type + ':' + ctx._id", ['_id', '_source', '_id']],
    ['if (a) { ctx.op = "noop" } else { ctx["_source"].n /= 2; }', ['_source']],
    ["ctx.op = 'noop' == a ? 'noop' : 'delete'", ['op']],
    ["ctx.put('_index', 'x')", ['_index']],
    ["ctx.put/**/('_index', 'x')", undefined],
    ["ctx['_in' + 'dex'] = 'x'", undefined],
    ["ctx . _index = 'x'", undefined],
    ['def c = ctx', undefined],
    ["metadata().index = 'x'", undefined],
    ["field('_index').set('x')", undefined],
    [{ source: '1', lang: 'expression' }, undefined],
    [{ source: '1', inline: "ctx._index = 'x'" }, undefined],
  ]) {
    it(`${JSON.stringify(script)} names ${keys ?? 'any'}`, () =>
      expect(contextKeysOf(json(script))).to.eql(keys));
  }
});

import { expect } from 'chai';
import { judgePipeline } from '../../../src/rewrite/write/pipeline.ts';
import { json } from '../support.js';

const judge = (...processors) => judgePipeline(json({ processors }));

describe('the processors of an ingest pipeline', () => {
  const passing = [
    ['parse JSON into a field', { json: { field: 'a' } }],
    ['say that they add nothing to the root', { json: { field: 'a', add_to_root: false } }],
    ['expand the dots of one field', { dot_expander: { field: 'a.b' } }],
    ['expand all dots below a path', { dot_expander: { field: '*', path: 'labels' } }],
    ['dissect into keys that they spell out', { dissect: { field: 'a', pattern: '%{b} * %{c}&' } }],
    ['have a star in a pattern of another kind', { gsub: { field: '*', pattern: '%{a*', replacement: '' } }],
    ['write below _source', { set: { field: '_source.name', value: 1, override: false } }],
    ['write a field that only starts like metadata', { set: { field: '_identity', value: 1 } }],
    ['be a script as plain text', { script: 'ctx.a = 1' }],
  ];
  for (const [what, processor] of passing) {
    it(`may ${what}`, () => expect(judge(processor)).to.eql({ calls: [] }));
  }

  const [CHOOSES, NAMES] = ['chooses what to change as it runs', "names a document's index, id"];
  const stopped = [
    ['expand all dots at the root', { dot_expander: { field: '*' } }, `[dot_expander] processor ${CHOOSES}`],
    ['take one key from the text', { dissect: { pattern: ['%{a}', '%{?b} %{ &b}'] } }, CHOOSES],
    ['have a template in one of their names', { rename: { field: 'a', target_field: '{{b}}' } }, CHOOSES],
    ['run a stored script', { script: { id: 'stored' } }, CHOOSES],
    ['name the id among other fields', { csv: { field: 'a', target_fields: ['b', '_id'] } }, NAMES],
    ['name a version', { set: { field: '_version_type', value: 'external' } }, NAMES],
    ['name the routing below _source', { set: { field: '_source._routing', value: 'x' } }, NAMES],
    ['read another index', { enrich: {} }, 'may move a document or read another index'],
    ['hide a second type behind the first', { trim: { field: 'a' }, reroute: {} }, '[reroute]'],
    ['be text', 'reroute', 'a processor is not an object'],
  ];
  for (const [what, processor, danger] of stopped) {
    it(`may not ${what}`, () => expect(judge({ trim: { field: 'a' } }, processor).danger).to.include(danger));
  }

  it('must be in an object', () => expect(judgePipeline(json([])).danger).to.equal('it is not an object'));

  it('call a pipeline by no other name than that of a pipeline processor', () => {
    const nested = { foreach: { field: 'a', name: 'b', processor: { pipeline: { name: 'c' } } } };
    expect(judge(nested)).to.eql({ calls: ['c'] });
  });
});

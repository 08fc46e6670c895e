import { expect } from 'chai';
import { dangerOf, reachedFrom } from '../../../src/rewrite/cluster/pipelines.ts';
import { json } from '../support.js';

const call = (name) => ({ pipeline: { name } });
const calling = (...names) => ({ processors: names.map(call) });
const ALL = json({
  entry: calling('middle'),
  middle: { on_failure: [{ foreach: { field: 'a', processor: call('logs-move') } }] },
  'logs-move': { processors: [{ reroute: {} }] },
  'logs-trim': { processors: [{ trim: { field: 'a' } }] },
  chooser: calling('logs-{{service}}{{kind}}'),
  circle: calling('circle', 'logs-trim', 'missing', 'logs-*'),
  nameless: { processors: [{ pipeline: {} }] },
});

describe('pipelines that call each other', () => {
  const reaches = [
    ['through others, and on failure', ['entry'], ['entry', 'middle', 'logs-move']],
    ['every id that a template could give', ['chooser'], ['chooser', 'logs-move', 'logs-trim']],
    ['each once, whether or not it exists', ['circle'], ['circle', 'logs-trim', 'missing', 'logs-*']],
    ['nothing without a name', ['nameless', 'missing'], ['nameless', 'missing']],
  ];
  for (const [what, ids, reached] of reaches) {
    it(`reach ${what}`, () => expect(reachedFrom(ids, ALL)).to.eql(reached));
  }

  it('can move a document if any that they reach can', () => {
    for (const id of ['logs-move', 'entry']) expect(dangerOf(id, ALL), id).to.include('[reroute] processor');
  });

  it('cannot move one through a pipeline that does not exist', () => {
    expect(dangerOf('circle', ALL)).to.equal(undefined);
  });
});

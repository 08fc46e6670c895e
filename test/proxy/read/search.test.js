import { expect } from 'chai';
import { filterReply } from '../../../src/proxy/read/search.ts';
import { masked, rulesOn } from '../../rewrite/support.js';

describe('a reply that shows the catalog to be out of date', () => {
  const keyword = { type: 'keyword' };
  const targetWith = (version, more) => ({
    snapshot: { names: new Map([['staff', { kind: 'index', version }]]) },
    indices: [{ name: 'staff', version }],
    access: rulesOn({
      staff: {
        properties: { pay: keyword, card: keyword, ...more },
        fls: ['~pay'],
        masks: [masked('card')],
      },
    }),
  });
  const [stale, fresh] = [targetWith(1), targetWith(2, { twin: { type: 'alias', path: 'pay' } })];
  const replyWith = (hit) => JSON.stringify({ hits: { hits: [{ _index: 'staff', ...hit }] } });

  it("is filtered again from the engine's own bytes", async () => {
    const pay = 'a hidden value that is longer than the rest of the reply';
    const body = Buffer.from(replyWith({ _source: { pay, card: '42' }, fields: { twin: [pay] } }));
    const call = { parameters: new Map(), catalog: { check: async () => fresh.snapshot } };
    const search = { target: stale, resolver: async () => fresh, steps: [], asked: new Map() };
    const reply = await filterReply(call, { status: 200, headers: {}, body }, search);
    expect(String(reply.body)).to.equal(replyWith({ _source: { card: 'hash(42)' } }));
  });
});

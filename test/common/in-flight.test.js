import { expect } from 'chai';
import { InFlight } from '../../src/common/in-flight.ts';

describe('requests in flight', () => {
  it('keep their order, and may end while they are listed', () => {
    const requests = new InFlight();
    for (const request of 'abcd') requests.add(request);
    expect([requests.delete('b'), requests.delete('b'), requests.size]).to.deep.equal([true, false, 3]);
    const ended = [];
    for (const request of requests) if (requests.delete(request)) ended.push(request);
    expect([ended, requests.size]).to.deep.equal([['a', 'c', 'd'], 0]);
  });
});

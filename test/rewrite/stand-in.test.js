import { expect } from 'chai';
import { isStandIn, restoreNames, standIn } from '../../src/rewrite/stand-in.ts';

describe('the name under which a hidden field is sent', () => {
  it('has no dot or wildcard, and is the same on every replica', () => {
    expect(standIn('a.*')).to.equal('searchwarden_absent_612e2a_');
  });

  it('is known by its start', () => {
    expect([standIn('pay'), 'pay', `x${standIn('pay')}`].map(isStandIn)).to.eql([true, false, false]);
  });

  it('is restored wherever a text has it', () => {
    const text = `[${standIn('pay.iban')}] and [${standIn('größe')}00] and [${standIn('')}]`;
    expect(restoreNames(text)).to.equal('[pay.iban] and [größe00] and []');
  });
});

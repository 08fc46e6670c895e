import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { PAGES, REFERENCE } from '../../scripts/docs.ts';

describe('the generated pages (run `node scripts/docs.ts`)', () => {
  for (const [name, make] of Object.entries(PAGES)) {
    it(`${name} is current`, async () => {
      expect(readFileSync(new URL(name, REFERENCE), 'utf8')).to.equal(await make());
    });
  }
});

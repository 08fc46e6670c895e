import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { z } from 'zod';
import { settingsSchema } from '../../src/formats/settings.ts';

const PAGE = readFileSync(new URL('../../docs/reference/settings.md', import.meta.url), 'utf8');
const ROWS = Array.from(PAGE.matchAll(/^\| \[`([\w.]+)`\]\(#[\w-]+\) \| (.+?) \|/gm), ([, ...row]) => row);

const keysOf = ({ properties }, start = '') =>
  Object.entries(properties).flatMap(([key, schema]) =>
    schema.properties ? keysOf(schema, `${start}${key}.`) : start + key,
  );

describe('docs/reference/settings.md', () => {
  it('lists exactly the keys of searchwarden.yml', () => {
    const keys = keysOf(z.toJSONSchema(settingsSchema, { io: 'input' }));
    expect(ROWS.map(([key]) => key)).to.have.members(keys);
  });

  it('gives their defaults', () => {
    const defaults = settingsSchema.parse({});
    for (const [key, cell] of ROWS) {
      // A default in words stands for a key that is left unset.
      const written = /^`(.*)`$/.exec(cell)?.[1];
      const actual = key.split('.').reduce((value, name) => value[name], defaults);
      expect(written && load(written), key).to.deep.equal(actual);
    }
  });

  it('has valid examples', () => {
    const examples = [...PAGE.matchAll(/^```yaml\n([^]*?)^```/gm)];
    expect(examples).to.not.have.length(0);
    for (const [, text] of examples) settingsSchema.parse(load(text));
  });
});

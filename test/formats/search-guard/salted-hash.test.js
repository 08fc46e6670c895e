import { blake2b } from '@noble/hashes/blake2.js';
import { expect } from 'chai';
import { Editor } from '../../../src/common/json-edit.ts';
import { saltedHash } from '../../../src/formats/search-guard/salted-hash.ts';
import { keepsValue } from '../../../src/rewrite/reply/source.ts';

describe('the salted hash', () => {
  const settings = [
    [Buffer.from('0123456789abcdef'), Buffer.alloc(16), ''],
    [Buffer.alloc(16, 0xfe), Buffer.from('fedcba9876543210'), 'é "masked"\n'],
  ];
  const masks = settings.map((setting) => saltedHash(...setting));

  it('equals an independent BLAKE2b at the edges of blocks and pieces, with two masks taking turns', () => {
    const lengths = [...Array(400).keys(), 65_535, 65_536, 65_537, 131_072, 1_000_000, 0];
    for (const length of lengths) {
      const value = 'abcdefg'.repeat(length / 7 + 1).slice(0, length);
      for (const [at, [salt, personalization, prefix]] of settings.entries()) {
        const digest = blake2b(Buffer.from(value), { dkLen: 32, salt, personalization });
        const expected = prefix + Buffer.from(digest).toString('hex');
        expect(masks[at].apply(value), `${length} bytes`).to.equal(expected);
        expect(JSON.parse(masks[at].toJson(Buffer.from(value)))).to.equal(expected);
      }
    }
  });

  it('masks a value alike however the source writes it', () => {
    const written = ['"a/é"', '"a\\/\\u00e9"', '"ab"', ' "ab"', '"\\u0061b"', '""', '"12"', '12'];
    const editor = new Editor(Buffer.from(`[${written}]`));
    editor.eachItem(() => keepsValue(editor, { verdict: masks[1] }));
    const expected = written.map((text) => masks[1].apply(String(JSON.parse(text))));
    expect(JSON.parse(editor.toBuffer())).to.deep.equal(expected);
  });
});

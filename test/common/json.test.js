import { expect } from 'chai';
import fc from 'fast-check';
import { coalesce } from '../../src/common/async.ts';
import { glob } from '../../src/common/glob.ts';
import { stringify } from '../../src/common/json.ts';
import { Editor } from '../../src/common/json-edit.ts';
import { parseJson } from '../../src/common/json-parse.ts';
import { membersOf, Scanner, Unreadable } from '../../src/common/json-scan.ts';
import { splitLines } from '../../src/rewrite/search/msearch-body.ts';
import { Refusal } from '../../src/common/refusal.ts';
import { amount } from '../support/amount.js';

const RUNS = { seed: 1, numRuns: amount(1500) };
const texts = fc
  .tuple(fc.jsonValue({ stringUnit: 'binary' }), fc.nat(2))
  .map(([value, space]) => JSON.stringify(value, null, space));
const damaged = fc
  .tuple(texts, fc.nat(), fc.nat(2), fc.constantFrom(...'"\\{}[],: 0e-\n\0', '//', '/*', ''))
  .map(([text, at, cut, added]) =>
    (
      text.slice(0, at % (text.length + 1)) +
      added +
      text.slice((at % (text.length + 1)) + cut)
    ).toWellFormed(),
  );

function attempt(read, kind) {
  try {
    return { value: read() };
  } catch (error) {
    if (error instanceof kind) return undefined;
    throw error;
  }
}

describe('parsing a request', () => {
  const kept = [
    ['64-bit numbers', '{"a":9007199254740993,"b":-18446744073709551615}'],
    ['the spelling of decimals', '[1.0,1.10,1e3,-0]'],
    ['the order of numeric keys', '{"2":1,"1":2}'],
    ['__proto__ as a plain key', '{"__proto__":{"a":1}}'],
  ];
  for (const [name, text] of kept)
    it(`keeps ${name}`, () => expect(stringify(parseJson(text))).to.equal(text));

  it('skips comments and a BOM', () => {
    expect(stringify(parseJson('\ufeff{/* a */ "a": // b\n 1} // c'))).to.equal('{"a":1}');
  });

  const refused = [
    ['a repeated key', '{"a":1,"\\u0061":2}', /duplicate key \[a\]/],
    ['text after the value', '{} {}', /after the value/],
    ['deep nesting', '['.repeat(100_000), /deeper than 200/],
    ['an open comment', '{/*', /not closed/],
    ['bytes that are not UTF-8', Buffer.from([0x22, 0xc1, 0xb3, 0x22]), /not UTF-8/],
  ];
  for (const [name, text, reason] of refused)
    it(`refuses ${name}`, () => expect(() => parseJson(text)).to.throw(Refusal, reason));

  it('agrees with JSON.parse on valid and on damaged text', () => {
    const agrees = (text) => {
      const ours = attempt(() => JSON.parse(stringify(parseJson(text))), Refusal);
      const reference = attempt(() => JSON.parse(text), SyntaxError);
      if (ours && reference) expect(ours).to.deep.equal(reference);
      else if (ours) expect(text, 'only a comment makes it more lenient').to.match(/\/[/*]/);
      else if (reference) expect(() => parseJson(text)).to.throw(/duplicate key/);
    };
    fc.assert(fc.property(fc.oneof(texts, damaged), agrees), RUNS);
  });
});

describe('scanning a reply', () => {
  const unreadable = [
    ['a comment', Buffer.from('{"a":{/* " */}}')],
    ['a BOM', Buffer.from('{"a":\ufeff{}}')],
    ['UTF-16', Buffer.concat([Buffer.from('{"a":'), Buffer.from('{"b":1}', 'utf16le'), Buffer.from('}')])],
    ['an overlong key', Buffer.from([0x7b, 0x22, 0xc1, 0xb3, 0x22, 0x3a, 0x31, 0x7d])],
    ['a reply that is cut off', Buffer.from('{"a":["b')],
  ];
  for (const [name, bytes] of unreadable)
    it(`stops at ${name}`, () => expect(() => membersOf(bytes)).to.throw(Unreadable));

  const isDropped = (key) => key.length % 2 === 1;
  const visit = (editor, _, key) => {
    const { kind } = editor;
    if (kind === 'object' || kind === 'array') editor.retain(kind, undefined, visit);
    else if (kind === 'string') editor.rewrite((text) => `é${text}`);
    else editor.skip();
    return !isDropped(key);
  };
  const edited = (text) => {
    const editor = new Editor(Buffer.from(text));
    visit(editor, undefined, '');
    return editor;
  };
  const expected = (value) => {
    if (typeof value === 'string') return `é${value}`;
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map(expected);
    return Object.fromEntries(
      Object.entries(value).flatMap(([key, member]) => (isDropped(key) ? [] : [[key, expected(member)]])),
    );
  };

  it('cuts and replaces as an edit of the parsed value does', () => {
    const agrees = (text) =>
      void expect(JSON.parse(edited(text).toBuffer())).to.deep.equal(expected(JSON.parse(text)));
    fc.assert(fc.property(texts, agrees), RUNS);
  });

  it('ends on damaged text, and takes all that is still JSON', () => {
    const ends = (text) => {
      const scanner = new Scanner(Buffer.from(text));
      const skipped = attempt(() => scanner.slice().toString(), Unreadable);
      if (attempt(() => JSON.parse(text), SyntaxError)) expect(skipped?.value).to.equal(text.trim());
      else expect(scanner.at).to.be.at.most(scanner.bytes.length);
    };
    fc.assert(fc.property(damaged, ends), RUNS);
  });

  it('streams a large result in pieces that add up to it', async () => {
    const text = JSON.stringify(Array.from({ length: 3000 }, (_, at) => ({ ab: 'x'.repeat(2000), c: at })));
    const pieces = await edited(text).output().toArray();
    expect(Buffer.concat(pieces).toString()).to.equal(JSON.stringify(expected(JSON.parse(text))));
  });
});

describe('NDJSON', () => {
  it('splits as a regular expression does, or refuses a last line without its end', () => {
    const agrees = (text) => {
      const lines = attempt(() => splitLines(Buffer.from(text)).map(String), Refusal);
      expect(lines?.value).to.deep.equal(/(^|\n)$/.test(text) ? text.split(/\r?\n/).slice(0, -1) : undefined);
    };
    fc.assert(fc.property(fc.string({ unit: fc.constantFrom('a', 'é', '\r', '\n') }), agrees), RUNS);
  });
});

describe('wildcards', () => {
  it('match as a regular expression does', () => {
    const over = (...letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });
    const agrees = (pattern, text) =>
      glob(pattern)(text) === new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(text);
    fc.assert(fc.property(over('a', 'b', '*'), over('a', 'b'), agrees), RUNS);
  });
});

describe('coalescing', () => {
  it('shares one later run among those who call during a run', async () => {
    let runs = 0;
    const run = coalesce(() => Promise.resolve(++runs));
    expect(await Promise.all([run(), run(), run()])).to.deep.equal([1, 2, 2]);
    expect(await run()).to.equal(3);
  });
});

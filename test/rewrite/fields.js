/** Field definitions and masks, and tables of what a user sees of them. */
import { expect } from 'chai';
import { fieldsOf, masked } from './support.js';

export const keyword = { type: 'keyword' };
export const text = { type: 'text' };
export const long = { type: 'long' };
export const double = { type: 'double' };
export const ip = { type: 'ip' };
export const flattened = { type: 'flattened' };
export const scripted = { ...keyword, script: 'emit("x")' };

export const object = (properties, rest) => ({ ...rest, properties });
export const nested = (properties) => ({ type: 'nested', properties });
export const passthrough = (properties) => ({ type: 'passthrough', properties });
export const alias = (path) => ({ type: 'alias', path });

/** The settings of an index that stores no source, and builds one from its fields. */
export const synthetic = { mapping: { source: { mode: 'synthetic' } } };

/** Turns `x` into `part(x)`. Like a regular expression, it could miss another spelling of a value. */
export const maskedInPart = (field) => masked(field, { key: 'part', isWhole: false });

/** Turns `x` into `words(x)`, and leaves numbers, booleans and dates clear. */
export const maskedIfText = (field) => masked(field, { key: 'words', isWhole: false, textOnly: true });

/** A verdict as a word: `clear`, `hidden`, `absent`, or the name of a mask. */
export const wordFor = (verdict) => verdict.key ?? verdict;

/** The answer for each name that `wanted` lists. */
export const answersFor = (wanted, ask) =>
  Object.fromEntries(Object.keys(wanted).map((name) => [name, ask(name)]));

/** Each case has a title, an index as for `fieldsOf`, and what `ask(fields, name)` gives for some names. */
export function answers(ask, cases) {
  for (const [title, index, wanted] of cases) {
    it(title, () => {
      const fields = fieldsOf(index);
      expect(answersFor(wanted, (name) => ask(fields, name))).to.eql(wanted);
    });
  }
}

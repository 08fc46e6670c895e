import { expect } from 'chai';
import { parseJson } from '../../../src/common/json-parse.ts';
import { pretty } from '../../../src/rewrite/languages/pretty.ts';

describe('a pretty reply', () => {
  const cases = [
    ['keeps a 64-bit number', '9007199254740993', '9007199254740993\n'],
    ['has a space in an empty object or list', '{"a":{},"b":[]}', '{\n  "a" : { },\n  "b" : [ ]\n}\n'],
    [
      'indents by two',
      '[{"a\\"":[1,null]}]',
      '[\n  {\n    "a\\"" : [\n      1,\n      null\n    ]\n  }\n]\n',
    ],
  ];
  for (const [promise, text, laidOut] of cases) {
    it(promise, () => expect(pretty(parseJson(text))).to.equal(laidOut));
  }
});

import { expect } from 'chai';
import {
  settingsWithoutUnknownNames,
  withholdNames,
  withoutUnknownNames,
} from '../../../src/rewrite/metadata/known-names.ts';
import { json, plain } from '../support.js';

const audience = {
  mayName: (name) => name.startsWith('logs'),
  isUnknown: (word) => /^vault(-\d)?$/.test(word),
};
const each = (keys, value) => Object.fromEntries(keys.split(' ').map((key) => [key, value]));

describe("a reply without other people's indices", () => {
  const lists = 'indices data_streams index_details index_patterns';
  const names = 'index source_index target_index index_name restored_index_name provided_name alias';
  const texts = 'reason details explanation message cause';
  const cases = [
    ['loses them from lists', each(lists, ['logs', 'vault']), each(lists, ['logs'])],
    [
      'loses them from objects by name, and from what those hold',
      { indices: { logs: { alias: 'vault', n: 1 }, vault: {} } },
      { indices: { logs: { n: 1 } } },
    ],
    [
      'loses them from a list in one text',
      { indices: 'logs-1,vault, logs-2' },
      { indices: 'logs-1, logs-2' },
    ],
    [
      'loses a member that names one',
      { a: each(names, 'vault'), b: each(names, 'logs') },
      { a: {}, b: each(names, 'logs') },
    ],
    [
      'loses an item that is about one',
      { indices: [{ index: 'vault', n: 1 }, { index: 'logs', alias: 'vault' }, { n: 2 }] },
      { indices: [{ index: 'logs' }, { n: 2 }] },
    ],
    ['has them withheld in free text', each(texts, 'no [vault]'), each(texts, 'no [(withheld)]')],
    [
      'has them withheld in a cause that is an object',
      { cause: { reason: 'no [vault]' } },
      { cause: { reason: 'no [(withheld)]' } },
    ],
    [
      'keeps counts, and sections that are named like a name',
      { indices: 3, index: { size: 1 }, alias: null },
    ],
    [
      'keeps members that are only named alike',
      each('total_indices indices_state reindex index_uuid because reasons', '[vault]'),
    ],
  ];
  for (const [title, given, wanted = given] of cases)
    it(title, () => expect(withoutUnknownNames(json(given), audience)).to.eql(json(wanted)));
});

describe("a text without other people's indices", () => {
  const cases = [
    ['in brackets', 'from [vault] to [logs]', 'from [(withheld)] to [logs]'],
    ['before an id', '[vault-1/Zx9] is closed', '[(withheld)/Zx9] is closed'],
    ['in a list', '[vault, logs, vault-1,vault-2]', '[(withheld), logs, (withheld),(withheld)]'],
    [
      'in an error',
      '{"index":"vault","resource.id" : "vault-1"}',
      '{"index":"(withheld)","resource.id" : "(withheld)"}',
    ],
  ];
  for (const [title, text, wanted] of cases)
    it(`has them withheld ${title}`, () => expect(withholdNames(text, audience)).to.equal(wanted));

  it('keeps a word that does not stand as a name', () => {
    const text = 'the vault, [vault door] and {"type":"vault"}';
    expect(withholdNames(text, audience)).to.equal(text);
  });
});

describe("settings without other people's indices", () => {
  const naming =
    'index.provided_name index.resize.source.name index.downsample.origin.name index.store.snapshot.index_name index.lifecycle.rollover_alias';
  const cases = [
    ['do not say what a copy was made from', each(naming, 'vault'), {}],
    ['say it if the user knows that name', each(naming, 'logs')],
    [
      'may be nested',
      { index: { resize: { source: { name: 'vault', n: '1' } } } },
      { index: { resize: { source: { n: '1' } } } },
    ],
    ['keep all others', each('index.lifecycle.name index.provided_name_2 my.index.provided_name', 'vault')],
  ];
  for (const [title, given, wanted = given] of cases)
    it(title, () => expect(plain(settingsWithoutUnknownNames(json(given), audience))).to.eql(wanted));
});

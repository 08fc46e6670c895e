import { expect } from 'chai';
import { stringify } from '../../src/common/json.ts';
import { parseJson } from '../../src/common/json-parse.ts';
import { scrubError, WITHHELD } from '../../src/rewrite/reply/errors.ts';

describe('a scrubbed error', () => {
  const asker = { text: () => '', knows: () => true };
  const scrubbed = (error) => JSON.parse(stringify(scrubError(parseJson(JSON.stringify(error)), asker)));

  it('does not tell whether the withheld reasons of its shards were equal', () => {
    const cause = (doc) => ({ type: 'illegal_state_exception', reason: `failed to collapse ${doc}` });
    const failure = (shard, index) => ({ shard, index, reason: cause(shard) });
    const withheld = { type: 'illegal_state_exception', reason: WITHHELD };
    expect(
      scrubbed({
        root_cause: [cause(0), cause(1)],
        failed_shards: [failure(0, 'a'), failure(1, 'a'), failure(0, 'b')],
      }),
    ).to.eql({
      root_cause: [withheld],
      failed_shards: ['a', 'b'].map((index) => ({ shard: 0, index, reason: withheld })),
    });
  });
});

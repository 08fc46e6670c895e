import { expect } from 'chai';
import { scrubError, WITHHELD } from '../../../src/rewrite/reply/errors.ts';
import { standIn } from '../../../src/rewrite/stand-in.ts';
import { json, plain } from '../support.js';

function scrubbed(error, request = {}) {
  const audience = { text: () => JSON.stringify(request), mayName: (index) => index !== 'vault' };
  return plain(scrubError(json(error), audience));
}

const reasonFor = (reason, request, type = 'illegal_argument_exception') =>
  scrubbed({ type, reason }, request).reason;

describe('a scrubbed error', () => {
  const cause = (reason) => ({ type: 'illegal_state_exception', reason });
  const [telling, withheld] = [cause('pay is 7'), cause(WITHHELD)];
  const causes = (each) => ({
    root_cause: [each],
    caused_by: each,
    suppressed: [each],
    failed_shards: [{ reason: each }],
  });
  const cases = [
    [
      'keeps what says where and how it failed',
      {
        type: 'a',
        status: 400,
        phase: 'query',
        grouped: true,
        shard: 0,
        node: 'n',
        index: 'staff',
        max_buckets: 9,
        'resource.type': 'index',
        'resource.id': 'staff',
      },
    ],
    [
      'loses every other member',
      { type: 'script_exception', script_stack: ['pay is 7'], script: 'x', header: {} },
      { type: 'script_exception' },
    ],
    ['has each of its causes scrubbed', causes(telling), causes(withheld)],
    ['is withheld if it is a bare text', 'pay is 7', WITHHELD],
    ['keeps a reason that is null', cause(null)],
    ['keeps a failure of no index', { failed_shards: [{ index: null }] }],
    [
      'says nothing if it is about an unknown index',
      { type: 'index_closed_exception', reason: 'closed', index: 'vault' },
      { type: 'exception', reason: WITHHELD },
    ],
    [
      'does not list the failures of such an index',
      [{ index: 'vault' }, { index: 'staff' }, null],
      [{ index: 'staff' }, null],
    ],
    [
      'does not tell whether withheld reasons were equal',
      { root_cause: [cause('pay is 7'), cause('pay is 8')] },
      { root_cause: [withheld] },
    ],
    [
      'lists such failures once for each index',
      [
        ['a', 0],
        ['a', 1],
        ['b', 2],
      ].map(([index, shard]) => ({ index, shard, node: `n${shard}`, reason: cause(`pay is ${shard}`) })),
      [
        { index: 'a', shard: 0, node: 'n0', reason: withheld },
        { index: 'b', shard: 2, node: 'n2', reason: withheld },
      ],
    ],
  ];
  for (const [title, error, wanted = error] of cases) it(title, () => expect(scrubbed(error)).to.eql(wanted));
});

describe('the reason of an error that is raised before any document is read', () => {
  const types =
    `parsing x_content_parse named_object_not_found action_request_validation index_not_found index_closed
    too_many_buckets search_context_missing routing_missing no_shard_available_action es_rejected_execution
    task_cancelled cluster_block resource_not_found aggregation_initialization`.split(/\s+/);

  it('passes', () => {
    expect(types.filter((type) => reasonFor('any words', {}, `${type}_exception`) !== 'any words')).to.eql(
      [],
    );
  });

  it('does not pass for a type that only looks like one of them', () => {
    for (const type of ['document_parsing_exception', 'parsing_exception_2', ['parsing_exception'], null])
      expect(reasonFor('pay is 7', {}, type), String(type)).to.equal(WITHHELD);
  });

  it('loses the text that the parser quotes', () => {
    for (const gap of ['\n ', ''])
      expect(reasonFor(`Unexpected end${gap}at [Source: {"pay":\n7}]`, {}, 'parsing_exception')).to.equal(
        'Unexpected end',
      );
  });

  it('names a hidden field as the user did', () => {
    expect(reasonFor(`bad [${standIn('pay')}]`, {}, 'parsing_exception')).to.equal('bad [pay]');
  });
});

describe('the reason of any other error', () => {
  const created = (reason) => [reason, `failed to create query: ${reason}`];
  const onText =
    'Text fields are not optimised for operations that require per-document field data like aggregations and sorting, so these operations are disabled by default. Please use a keyword field instead.';
  const whole = [
    'all shards failed',
    'Partial shards failure',
    'runtime error',
    'compile error',
    '',
    'No mapping found for [mine] in order to sort on',
    'no mapping found for `mine` in order to collapse on',
    ...created('[nested] failed to find nested object under path [mine]'),
    'failed to find nested object under path [mine]',
    ...created('failed to find geo_point field [mine]'),
    'no mapping found for field [mine]',
    ...created('For input string: "mine"'),
    ...created("'mine' is not an IP string literal."),
    'Failed to parse query [mine]',
    'Field [mine] of type [keyword] is not supported for aggregation [avg]',
    'Result window is too large, from + size must be less than or equal to: [10000] but was [10001].',
    "Top hits result window is too large, the top hits aggregator [a]'s from + size must be less than [100]",
    'Batch size is too large, size must be less than or equal to: [10000] but was [10001].',
    '[size] cannot be [0] in a scroll context',
    'search_after has 12 value(s) but sort has 10.',
    '[from] parameter cannot be negative',
    'failed to parse setting [scroll.keep_alive] with value [mine] as a time value: unit is missing or unrecognized',
  ];
  /** Of these only the start passes. */
  const starts = [
    "failed to parse date field [mine] with format [strict_date_optional_time||yyyy-MM-dd'T'HH:mm]",
    onText,
    `Fielddata is disabled on [mine] in [staff]. ${onText}`,
    '[parent] Data too large',
    'Circuit breaker: data too large',
  ];
  const request = { mine: 'avg' };

  for (const reason of [...whole, ...starts]) {
    it(`passes as "${reason.slice(0, 70)}", with no other words`, () => {
      expect(reasonFor(reason, request)).to.equal(reason);
      expect(reasonFor(`$7 ${reason}`, request)).to.equal(WITHHELD);
      expect(reasonFor(`${reason} $7`, request)).to.equal(starts.includes(reason) ? reason : WITHHELD);
    });
  }

  it('is withheld if it quotes what the user did not write', () => {
    const quoting = [...whole, ...starts].filter((reason) => reason.includes('mine'));
    expect(quoting.filter((reason) => reasonFor(reason, { yours: 'avg' }) !== WITHHELD)).to.eql([]);
  });

  it('may quote words that the request had to escape', () => {
    expect(reasonFor('Failed to parse query [a:"b]', { query: 'x a:"b y' })).to.equal(
      'Failed to parse query [a:"b]',
    );
  });

  it('names a hidden field as the user did', () => {
    const sorting = (name) => `No mapping found for [${name}] in order to sort on`;
    expect(reasonFor(sorting(standIn('pay')), { sort: 'pay' })).to.equal(sorting('pay'));
  });
});

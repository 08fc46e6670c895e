// Where a generated read may differ from the copy's: the engine's own oddities, and what the threat model lists.
import { hasFailed } from './compare.js';

const severalIndices = /OWN-(\*|both|\w,)/;

const names = (asked, { indices }, wanted) =>
  indices.some(({ fields }) =>
    fields.some(({ type, path }) => type === wanted && asked.includes(`"${path}`)),
  );

/** Each test gets our reply, the copy's, the request as text, the first difference, and the world. */
const KNOWN = {
  'a pattern is spelled out without the metadata fields, which fail an `exists` or a fetch': ({ copy }) =>
    /run exists|support exists|not searchable|for internal field|cannot infer the field|not supported on field \[_/.test(
      copy.text,
    ),
  'a lookup that we make ourselves fails with a 400 of our own': ({ ours, copy }) =>
    /cannot be listed|Shape with ID/.test(ours.text) && hasFailed(JSON.parse(copy.text)),
  'what fails on one shard of the copy may fail on those that hide the field too': ({ ours, copy }) =>
    copy.status === 200 && [ours, copy].every(({ text }) => hasFailed(JSON.parse(text))),
  'a highlight pattern is spelled out once for all indices': ({ asked, difference }) =>
    /\/highlight\b/.test(difference) && /"highlight":.*\*/.test(asked) && severalIndices.test(asked),
  '`more_like_this` picks the terms of a document by statistics, and by what the mapping lacks': ({
    asked,
  }) => /"like":\{/.test(asked),
  'with no query at all, Elasticsearch counts every key of a flattened field in a `composite`': ({
    asked,
    world,
  }) => asked.includes('"composite"') && names(asked, world, 'flattened'),
  'outside queries, OpenSearch fails on a flat object or prints addresses, by chance': ({ asked, world }) =>
    /"(aggs|highlight|docvalue_fields)"/.test(asked) && names(asked, world, 'flat_object'),
  '`_ignored_source` is withheld, as it holds raw values': ({ difference }) =>
    difference.includes('/fields/_ignored_source: got undefined'),
  'a pattern in `fields` also lists the flattened keys that another index maps': ({
    asked,
    difference,
    world,
  }) =>
    severalIndices.test(asked) &&
    /"fields":\[.*\*/.test(asked) &&
    /the copy gave undefined$/.test(difference) &&
    world.indices.some(({ fields }) =>
      fields.some(({ type, path }) => type === 'flattened' && difference.includes(`/fields/${path}.`)),
    ),
  'the empty buckets of `_index` differ beside `missing`': ({ asked, difference }) =>
    difference.includes('/buckets/') && asked.includes('"field":"_index","min_doc_count":0,"missing"'),
  'OpenSearch cannot highlight a `token_count`, and tries only in a search with a query': ({
    ours,
    asked,
    world,
  }) =>
    ours.text.includes('null_pointer_exception') &&
    asked.includes('"highlight"') &&
    names(asked, world, 'token_count'),
};

export const isKnown = (comparison) => Object.values(KNOWN).some((test) => test(comparison));

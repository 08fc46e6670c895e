/** `_terms_enum` reads the terms of hidden documents too, so it is answered with a terms aggregation. */
import { dig, type JsonOut } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import { inIndices } from '../access.ts';
import { standIn } from '../stand-in.ts';
import type { Context } from './context.ts';
import { MAX_TERMS } from './term-buckets.ts';
import { listTerms } from './visible-terms.ts';

interface Enumeration {
  readonly name: string;
  readonly prefix: string;
  readonly after: string | undefined;
  readonly size: number;
  readonly ignoresCase: boolean;
  /** The engine uses it to skip whole shards. Here it selects documents, which is what callers mean by it. */
  readonly within: JsonOut | undefined;
}

/** The reply to a `_terms_enum`, from the visible documents of the indices where the field is a clear keyword. */
export function enumerateTerms(
  context: Context,
  { name, prefix, after, size, ignoresCase, within }: Enumeration,
): JsonOut {
  const groups = context.groupsShowing(name, 'values').filter(({ view }) => !view.hasObjectAt(name));
  const types = groups.map(({ view }) => view.resolve(name)?.type);
  if (types.some((type) => type === 'ip' || type === 'version'))
    throw unsupported(`[_terms_enum] on [${name}]`, 'use a terms aggregation');
  const indices = groups
    .filter((_, at) => types[at]?.endsWith('keyword') ?? true)
    .flatMap((group) => group.indices);
  const literal = (letter: string): string =>
    /[a-z]/i.test(letter)
      ? `[${ignoresCase ? letter.toLowerCase() + letter.toUpperCase() : letter}]`
      : /\w/.test(letter)
        ? letter
        : `\\${letter}`;
  const field = indices.length > 0 ? name : standIn(name);
  const options = {
    field,
    include: `${[...prefix].map(literal).join('')}.*`,
    order: { _key: 'asc' },
    size: after === undefined ? size : MAX_TERMS,
  };
  const filter = [inIndices(indices), context.filter, within].filter((part) => part !== undefined);
  const { keys, isWhole, shards } = listTerms(name, options, context, filter);
  const later =
    after === undefined
      ? keys
      : keys.filter((key) => Buffer.compare(Buffer.from(key), Buffer.from(after)) > 0);
  const counts = { total: dig(shards, 'total'), successful: dig(shards, 'successful'), failed: 0 };
  return { _shards: counts, terms: later.slice(0, size), complete: isWhole || later.length >= size };
}

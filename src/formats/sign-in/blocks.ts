/** sg_blocks.yml. */
import { z } from 'zod';
import { anyPattern, compilePatterns, type Matcher } from '../../common/pattern.ts';
import { itemsOf, readDenied, readGranted, textsOf } from '../typos/lists.ts';
import { inLowerCase } from '../typos/words.ts';
import { bodyOf, listOf, type Location, pattern, text, validate } from '../validate.ts';
import type { BlockTest, SignInConfig } from './model.ts';
import { addresses, ignored, lowerCase } from './values.ts';

const blockSchema = z.strictObject({
  type: lowerCase.pipe(z.enum(['name', 'ip', 'net_mask'])),
  value: listOf(text),
  verdict: lowerCase.pipe(z.enum(['allow', 'disallow'])),
  ...ignored('description'),
});

type Block = z.output<typeof blockSchema> & { readonly where: Location };

export function compileBlocks(locations: readonly Location[]): SignInConfig['blocks'] {
  const blocks = locations.flatMap((file) =>
    Object.entries(bodyOf(file, 'blocks')).flatMap(([name, entry]) => {
      const block = validate(blockSchema, entry, file.at(name));
      if (block === undefined) return [];
      const values: z.ZodType = block.type === 'name' ? listOf(pattern) : addresses;
      const where = file.at(name, 'value');
      return validate(values, block.value, where) === undefined ? [] : [{ ...block, where }];
    }),
  );
  const ofType = (type: Block['type']): Block[] => blocks.filter((block) => block.type === type);
  const byAddress = (['ip', 'net_mask'] as const).flatMap((type) => addressBlockTest(ofType(type)) ?? []);
  const { allowed, disallowed } = nameMatchers(ofType('name'));
  const disallowedAliases = [...disallowed, disallowedInLowerCase(ofType('name'))];
  return {
    user: blockTest(allowed, disallowed),
    alias: (name) => disallowedAliases.some((matches) => matches(name)),
    address:
      byAddress.length === 0 ? undefined : (address) => byAddress.some((isBlocked) => isBlocked(address)),
  };
}

function addressBlockTest(blocks: readonly Block[]): BlockTest | undefined {
  const { allow = [], disallow = [] } = Object.groupBy(blocks, ({ verdict }) => verdict);
  const ranges = ({ value }: Block): Matcher => addresses.parse(value);
  return blockTest(allow.map(ranges), disallow.map(ranges));
}

function nameMatchers(blocks: readonly Block[]): Record<'allowed' | 'disallowed', Matcher[]> {
  const { allow = [], disallow = [] } = Object.groupBy(blocks, ({ verdict }) => verdict);
  const allowing = allow.map(({ value, where }) =>
    textsOf(readGranted(itemsOf(value, where), { ofPeople: true })),
  );
  // What one block subtracts, neither another block nor another of the user's names lets in.
  const subtracted = allowing.map((list): Matcher => {
    const isLeft = compilePatterns(['*', ...list]).matches;
    return (name) => !isLeft(name);
  });
  return {
    allowed: allowing.map((list) => compilePatterns(list).matches),
    disallowed: [...subtracted, ...disallow.map(disallowedNames)],
  };
}

function disallowedInLowerCase(blocks: readonly Block[]): Matcher {
  const names = blocks.flatMap(({ verdict, value }) => (verdict === 'disallow' ? value : []));
  return anyPattern(names.map(inLowerCase), true).matches;
}

function disallowedNames({ value, where }: Block): Matcher {
  const items = itemsOf(value, where);
  for (const { text, where } of items.filter(({ text }) => text.startsWith('-'))) {
    const hint = 'list only the names to shut out';
    where.warn('no_effect', `"${text}" exempts nobody from a block that disallows`, hint);
  }
  return anyPattern(textsOf(readDenied(items)), true).matches;
}

/** Within a type, `disallow` wins, and any `allow` shuts out all others. */
function blockTest(allowed: readonly Matcher[], disallowed: readonly Matcher[]): BlockTest | undefined {
  if (allowed.length + disallowed.length === 0) return undefined;
  return (...names) => {
    const fits = (matches: Matcher): boolean => names.some((name) => matches(name));
    return disallowed.some(fits) || (allowed.length > 0 && !allowed.some(fits));
  };
}

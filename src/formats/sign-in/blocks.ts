/** sg_blocks.yml. */
import { z } from 'zod';
import { anyPattern } from '../../common/pattern.ts';
import type { Matcher } from '../../policy/model.ts';
import { bodyOf, listOf, pattern, type Place, text, validate } from '../validate.ts';
import type { ShutsOut, SignInConfig } from './model.ts';
import { addresses, ignored } from './values.ts';

const lowerCase = text.transform((value) => value.toLowerCase());

const blockSchema = z.strictObject({
  type: lowerCase.pipe(z.enum(['name', 'ip', 'net_mask'])),
  value: listOf(text),
  verdict: lowerCase.pipe(z.enum(['allow', 'disallow'])),
  ...ignored('description'),
});

type Block = z.output<typeof blockSchema>;

export function compileBlocks(places: readonly Place[]): SignInConfig['blocks'] {
  const blocks = places.flatMap((file) =>
    Object.entries(bodyOf(file, 'blocks')).flatMap(([name, entry]) => {
      const block = validate(blockSchema, entry, file.at(name));
      if (block === undefined) return [];
      const values: z.ZodType = block.type === 'name' ? listOf(pattern) : addresses;
      return validate(values, block.value, file.at(name, 'value')) === undefined ? [] : [block];
    }),
  );
  const byAddress = (['ip', 'net_mask'] as const).flatMap(
    (type) => shutsOut(blocks, type, (values) => addresses.parse(values)) ?? [],
  );
  return {
    user: shutsOut(blocks, 'name', (values, disallows) => anyPattern(values, disallows).matches),
    address: byAddress.length === 0 ? undefined : (address) => byAddress.some((shuts) => shuts(address)),
  };
}

/** Within a type, `disallow` wins, and any `allow` shuts out all others. */
function shutsOut(
  blocks: readonly Block[],
  type: Block['type'],
  compile: (values: string[], disallows: boolean) => Matcher,
): ShutsOut | undefined {
  const [allowed, disallowed] = ['allow', 'disallow'].map((verdict) => {
    const chosen = blocks.filter((block) => block.type === type && block.verdict === verdict);
    return chosen.length === 0
      ? undefined
      : compile(
          chosen.flatMap((block) => block.value),
          verdict === 'disallow',
        );
  });
  if (!allowed && !disallowed) return undefined;
  return (...names) => (!!disallowed && names.some(disallowed)) || (!!allowed && !names.some(allowed));
}

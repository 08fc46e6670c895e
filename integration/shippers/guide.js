// The roles and settings that the guide gives, so that the tests run what its readers would.
import { readFileSync } from 'node:fs';
import { ROOT } from '../support/index.ts';

const PAGE = readFileSync(`${ROOT}/docs/guides/shippers.md`, 'utf8');
const BLOCKS = new Map(
  Array.from(PAGE.matchAll(/```\w+\n# (.+?)\n(.*?)```/gs), ([, title, text]) => [title, text]),
);

/** The block of code that a comment on its first line gives this title. */
export function blockOf(title) {
  if (!BLOCKS.has(title)) throw new Error(`the guide has no block "${title}"`);
  return BLOCKS.get(title);
}

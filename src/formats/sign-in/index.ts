import type { Document, Report } from '../model.ts';
import { locationIn } from '../validate.ts';
import { compileAuthc, DEFAULT_CACHE } from './authc.ts';
import { compileBlocks } from './blocks.ts';
import type { Domain, SignInConfig } from './model.ts';
import { compileOlder } from './older.ts';
import { userMappingSchema } from './user-mapping.ts';

/** Of these, the first that exists defines the domains. */
const DOMAIN_FILES = ['sg_authc.yml', 'sg_config.yml', 'config.yml'];

export const SIGN_IN_FILES: readonly string[] = [...DOMAIN_FILES, 'sg_blocks.yml'];

const INTERNAL_USERS: Domain = {
  id: 'basic/internal_users_db',
  frontend: { type: 'basic', challenge: true },
  backend: { type: 'internal_users_db', ownAttributes: true },
  extras: [],
  mapping: userMappingSchema.parse({}),
};

export function compileSignIn(documents: readonly Document[], report: Report): SignInConfig {
  const locations = documents.map((document) => locationIn(document, report));
  const named = (name: string): typeof locations =>
    locations.filter(({ document }) => document.name === name);
  const [chosen, ...others] = DOMAIN_FILES.flatMap(named);
  for (const other of others) {
    const message = `sign-in is read from ${chosen?.document.file}, not from ${other.document.file}`;
    other.warn('unused_setting', message, 'keep all domains in one file');
  }
  const given: Partial<SignInConfig> | undefined =
    chosen && (chosen.document.name === 'sg_authc.yml' ? compileAuthc(chosen) : compileOlder(chosen));
  if (chosen !== undefined && given?.domains === undefined) {
    const message = `${chosen.document.file} lists no domain, so internal users sign in by HTTP Basic`;
    chosen.warn('no_domains', message, 'if it was cut off, restore it; otherwise list that domain');
  }
  return {
    domains: given?.domains ?? [INTERNAL_USERS],
    network: given?.network ?? { clientHeader: 'x-forwarded-for' },
    cache: given?.cache ?? DEFAULT_CACHE,
    blocks: compileBlocks(named('sg_blocks.yml')),
  };
}

import { readEsql } from './statements/esql.ts';
import { readPpl } from './statements/ppl.ts';
import { readSql } from './statements/sql.ts';
import type { Sources } from './statements/syntax.ts';

const READERS = { sql: readSql, ppl: readPpl, esql: readEsql };

/**
 * Everything that a statement can read, or a refusal. Each entry is one name or pattern. Exclusions are left
 * out, since one clause's `-name` does not narrow another's. An empty list means no index, as in `SELECT 1`.
 */
export function sourcesOf(language: keyof typeof READERS, text: string): Sources {
  const found: Sources = { sources: [], lookups: [], enrichPolicies: [] };
  READERS[language](text, found);
  return {
    sources: [...new Set(found.sources)],
    lookups: [...new Set(found.lookups)],
    enrichPolicies: [...new Set(found.enrichPolicies)],
  };
}

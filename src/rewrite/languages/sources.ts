import { EQL_TOKENS } from './statements/eql.ts';
import { ESQL_TOKENS, readEsql } from './statements/esql.ts';
import { PPL_TOKENS, readPpl } from './statements/ppl.ts';
import { OPENSEARCH_SQL_TOKENS, readSql, SQL_TOKENS } from './statements/sql.ts';
import { print, read, type Sources } from './statements/syntax.ts';

const TOKENS = {
  sql: SQL_TOKENS,
  opensearchSql: OPENSEARCH_SQL_TOKENS,
  ppl: PPL_TOKENS,
  esql: ESQL_TOKENS,
  eql: EQL_TOKENS,
};
const READERS = { sql: readSql, opensearchSql: readSql, ppl: readPpl, esql: readEsql };

export type Grammar = keyof typeof TOKENS;

/** The text to judge and to send: the statement's tokens, without its comments. Or a refusal. */
export function printStatement(grammar: Grammar, text: string): string {
  return print(text, TOKENS[grammar]);
}

/**
 * Everything that a statement can read, or a refusal. Each entry is one name or pattern. Exclusions are left
 * out, since one clause's `-name` does not narrow another's. An empty list means no index, as in `SELECT 1`.
 */
export function sourcesOf(grammar: keyof typeof READERS, text: string): Sources {
  const found: Sources = { sources: [], lookups: [], enrichPolicies: [] };
  READERS[grammar](read(text, TOKENS[grammar]), found);
  return {
    sources: [...new Set(found.sources)],
    lookups: [...new Set(found.lookups)],
    enrichPolicies: [...new Set(found.enrichPolicies)],
  };
}

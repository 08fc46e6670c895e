/** The role models of Sumo Logic, Datadog, Splunk and Guance, compiled to the core model. */
import type { Documents, Filter, Role } from '../../policy/model.ts';
import type { Document, Report } from '../model.ts';
import type { Warnable } from '../typos/lists.ts';
import { type Location, locationIn } from '../validate.ts';
import { datadogGrammar } from './datadog/grammar.ts';
import { compileDatadogRole, readDatadogRoles } from './datadog/roles.ts';
import type { DatadogRole } from './datadog/schema.ts';
import { documentsOf, filterOf } from './filter/filter.ts';
import { FilterSyntaxError, parse } from './filter/parser.ts';
import { conditionsTree, type GuanceCondition, guanceGrammar } from './guance/grammar.ts';
import { compileGuanceRoles } from './guance/roles.ts';
import { type Guance, readGuance } from './guance/rules.ts';
import { type LogSettings, PLAIN_SETTINGS, readSettings } from './settings.ts';
import { splunkGrammar } from './splunk/grammar.ts';
import { flattenRoles, type SplunkRole } from './splunk/inheritance.ts';
import { compileSplunkRole } from './splunk/roles.ts';
import { readStanzas } from './splunk/stanzas.ts';
import { sumoGrammar } from './sumo/grammar.ts';
import { compileSumoRole, readSumoRoles, type SumoRole } from './sumo/roles.ts';
import { withDeniedIndexes } from './typos.ts';

export { FilterSyntaxError };

const GRAMMARS = { sumo: sumoGrammar, datadog: datadogGrammar, splunk: splunkGrammar, guance: guanceGrammar };

export type Language = keyof typeof GRAMMARS;

const ROLE_FILES = {
  sumo: ['sumo_roles.yml', 'sumo_roles.json'],
  datadog: ['datadog_roles.yml', 'datadog_roles.json'],
  splunk: ['authorize.conf'],
  guance: ['guance_rules.yml', 'guance_rules.json'],
};

/** As `Document.name` spells them. */
export const LOG_FILES: readonly string[] = ['logs.yml', ...Object.values(ROLE_FILES).flat()];

/** `logs.yml`, and each vendor's definitions in its own terms. */
export interface LogsConfig extends LogSettings {
  readonly sumo: ReadonlyMap<string, SumoRole>;
  readonly datadog: ReadonlyMap<string, DatadogRole>;
  readonly splunk: ReadonlyMap<string, SplunkRole>;
  readonly guance: Guance;
}

export function compileLogRoles(
  documents: readonly Document[],
  report: Report,
): { roles: Role[]; logs?: LogsConfig } {
  const locations = (names: readonly string[]): Location[] =>
    documents.filter(({ name }) => names.includes(name)).map((document) => locationIn(document, report));
  const [first] = locations(LOG_FILES);
  if (first === undefined) return { roles: [] };

  const [settingsFile] = locations(['logs.yml']);
  if (settingsFile === undefined) {
    const hint = 'add logs.yml with a line such as "index_prefix: logs-"';
    first.error('missing_file', `${first.document.file} needs logs.yml to say which indices hold logs`, hint);
  }
  const written = settingsFile && readSettings(settingsFile);
  // The role files are read in any case, so that every fault is reported at once.
  const settings = written ?? PLAIN_SETTINGS;
  const confs = locations(ROLE_FILES.splunk).map(({ document }) => document);
  const sumo = readSumoRoles(locations(ROLE_FILES.sumo));
  const datadog = readDatadogRoles(locations(ROLE_FILES.datadog));
  const splunk = flattenRoles(readStanzas(confs, report), settings);
  const guance = readGuance(locations(ROLE_FILES.guance));
  const roles = [
    ...[...sumo.values()].map((role) => compileSumoRole(role, settings)),
    ...[...datadog.values()].map((role) => compileDatadogRole(role, settings)),
    ...[...splunk.values()].map((role) => compileSplunkRole(role, splunk, settings)),
    ...compileGuanceRoles(guance, settings),
  ].map((role) => ({ ...role, impliesGlobalTenant: true }));
  return written ? { roles, logs: { ...written, sumo, datadog, splunk, guance } } : { roles: [] };
}

/** A filter for a role of another format. Throws a FilterSyntaxError. */
export function compileLogFilter(
  language: Language,
  text: string,
  logs: LogSettings = PLAIN_SETTINGS,
  where: Warnable = { warn() {} },
): Filter {
  // Left as text, a negated variable would pass everything.
  const variable = text.indexOf('${');
  if (variable >= 0) throw new FilterSyntaxError('only a JSON filter can hold variables', variable + 1);
  return filterOf(text, withDeniedIndexes(parse(text, GRAMMARS[language](logs)), where, logs.prefix), logs);
}

/**
 * A user's own query: text in a vendor's syntax, or Guance conditions that must all hold. It gives what the
 * query selects of each index, and a blank one selects everything. Throws a FilterSyntaxError.
 */
export function compileLogQuery(
  language: Language,
  query: string | readonly GuanceCondition[],
  logs: LogSettings = PLAIN_SETTINGS,
): (index: string) => Documents {
  const isText = typeof query === 'string';
  return documentsOf(
    isText ? parse(query, GRAMMARS[language](logs)) : conditionsTree(query, 'and', logs),
    logs,
  );
}

/** The role models of Sumo Logic, Datadog, Splunk and Guance, compiled to the core model. */
import type { Filter, Matcher, Role } from '../../policy/model.ts';
import type { Document, Report } from '../model.ts';

export type Language = 'sumo' | 'datadog' | 'splunk';

/** As `Document.name` spells them. */
export const LOG_FILES: readonly string[] = [
  'logs.yml',
  'sumo_roles.yml',
  'sumo_roles.json',
  'datadog_roles.yml',
  'datadog_roles.json',
  'guance_rules.yml',
  'guance_rules.json',
  'authorize.conf',
];

export interface LogsConfig {
  readonly indices: Matcher;
  readonly timeField: string;
}

export class FilterSyntaxError extends Error {
  readonly column: number;

  constructor(message: string, column: number) {
    super(message);
    this.column = column;
  }
}

export function compileLogRoles(
  documents: readonly Document[],
  report: Report,
): { roles: Role[]; logs?: LogsConfig } {
  for (const document of documents.filter(({ name }) => LOG_FILES.includes(name))) {
    const [message, hint] = [`${document.file} cannot be read yet`, 'remove it'];
    report({ severity: 'error', code: 'unsupported', at: document.originOf([]), message, hint });
  }
  return { roles: [] };
}

export function compileLogFilter(language: Language, text: string, logs: LogsConfig | undefined): Filter {
  throw new FilterSyntaxError(`${language} filters cannot be read yet: ${text} ${logs?.timeField}`, 1);
}

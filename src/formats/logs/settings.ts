/** `logs.yml`: where the log indexes are, and how the vendors' names lead to the documents' fields. */
import { z } from 'zod';
import type { Matcher } from '../../common/pattern.ts';
import { flag, listOf, type Location, text, validate } from '../validate.ts';
import type { Vocabulary } from './filter/parser.ts';

const fieldPath = text.pipe(z.string().regex(/^[^\s*][^*]*$/, 'it must name one field'));

const schema = z.strictObject({
  index_prefix: z
    .string()
    .regex(/^(?![._+-])[^\sA-Z\\/*?"<>|,#:]*$/, 'it must be the start of an index name, without wildcards'),
  fields: z.record(z.string(), fieldPath).default({}),
  message_field: fieldPath.default('message'),
  time_field: fieldPath.default('@timestamp'),
  splunk_filters: z.enum(['or', 'and']).default('or'),
  enable_cumulative_quota: flag.optional(),
  sumo_audit_indexes: listOf(text).default([
    'sumologic_audit*',
    'sumologic_search_*',
    'sumologic_system_events',
  ]),
  sumo_security_indexes: listOf(text).default(['sec_record*', 'sec_signal*']),
});

/** Any other name with a leading dot may be a system index. */
const SPLUNK_INTERNAL = ['audit', 'configtracker', 'internal', 'introspection', 'metrics', 'telemetry'];

export interface LogSettings extends Vocabulary {
  readonly prefix: string;
  /** The engine's names that hold logs. */
  readonly indices: Matcher;
  readonly timeField: string;
  /** How a user's selecting Splunk filters combine. */
  readonly splunkFilters: 'or' | 'and';
  /** Absent: only the shared quotas that are written count, not Splunk's defaults. */
  readonly cumulativeQuotas?: boolean;
  readonly sumoAuditIndexes: readonly string[];
  readonly sumoSecurityIndexes: readonly string[];
}

export function readSettings(where: Location): LogSettings | undefined {
  const written = validate(schema, where.document.value ?? {}, where);
  return written && settingsOf(written);
}

/** For a filter in another format's role, which needs no `logs.yml`. */
export const PLAIN_SETTINGS = settingsOf(schema.parse({ index_prefix: '' }));

function settingsOf(written: z.infer<typeof schema>): LogSettings {
  return {
    prefix: written.index_prefix,
    indices: (name) => vendorIndex(name, written.index_prefix) !== undefined,
    fields: new Map(Object.entries(written.fields)),
    messageField: written.message_field,
    timeField: written.time_field,
    splunkFilters: written.splunk_filters,
    cumulativeQuotas: written.enable_cumulative_quota,
    sumoAuditIndexes: written.sumo_audit_indexes,
    sumoSecurityIndexes: written.sumo_security_indexes,
  };
}

/** What the vendors call this index or stream, if it holds logs. A leading `.` is Splunk's leading `_`. */
export function vendorIndex(name: string, prefix: string): string | undefined {
  if (name.startsWith('.')) {
    const internal = SPLUNK_INTERNAL.find((known) => name === `.${prefix}${known}`);
    return internal && `_${internal}`;
  }
  const isRemote = name.includes(':');
  if (isRemote || !name.startsWith(prefix) || name === prefix) return undefined;
  return name.slice(prefix.length).replace(/^\./, '_');
}

/**
 * Wildcards over engine names that cover each way in which `vendorIndex` can make a name match this pattern,
 * for any vendor. The pattern includes the prefix.
 */
export function spellingsOf(pattern: string, prefix: string): string[] {
  const lower = pattern.toLowerCase();
  const start = [`.${prefix}`, `${prefix}_`].find((each) => lower.startsWith(each));
  const internal = ['*', ...(start === undefined ? [] : [lower.slice(start.length)])];
  return [
    ...[lower, prefix, `${prefix}*`, '.*'],
    ...internal.flatMap((rest) => [`${prefix}_${rest}`, `${prefix}.${rest}`]),
    ...SPLUNK_INTERNAL.map((name) => `.${prefix}${name}`),
  ];
}

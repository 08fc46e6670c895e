/** Explanations for a terminal. */
import type { Readers } from './access.ts';
import type { Explanation } from './explanation.ts';
import type { ShownGrant } from './render.ts';

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
const section = (title: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? ['', title, ...indented(lines)] : [];

function labelled(label: string, value: string | readonly string[] | undefined): string[] {
  return value?.length ? [`${label}: ${typeof value === 'string' ? value : value.join(', ')}`] : [];
}

function grantLine({ role, file, line, through }: ShownGrant): string {
  return `granted by ${role} (${file}:${line})${through ? ` through ${through.kind} ${through.name}` : ''}`;
}

function grantLines(grant: ShownGrant): string[] {
  const rules = [
    ...labelled('dls', grant.dls),
    ...labelled('fls', grant.fls),
    ...labelled('masked_fields', grant.masked_fields),
  ];
  return [grantLine(grant), ...indented(rules)];
}

function checkLines(check: Explanation['checks'][number]): string[] {
  const { action, name, kind, indices, granted_by = [], denied } = check;
  const members = kind !== 'index' && indices?.length ? ` (${indices.join(', ')})` : '';
  const why = denied?.role
    ? `excluded by ${denied.role} (${denied.file}:${denied.line})`
    : denied?.code.replace('_', ' ');
  const lines = why ? [`denied: ${why}`] : granted_by.map(grantLine);
  return [
    `${action} on ${name === undefined ? 'the cluster' : `${kind} ${name}`}${members}`,
    ...indented(lines),
  ];
}

function indexLines(index: Explanation['indices'][number]): string[] {
  const lines = [
    ...index.granted_by.flatMap(grantLines),
    `documents: ${index.filter ?? index.documents}`,
    ...(index.inexact ?? []).map((sentence) => `note: ${sentence}`),
    ...labelled('the filter tests fields that this index does not have', index.unmapped_fields),
    ...labelled('seconds that a search may span', index.window_seconds?.toString()),
    ...labelled('hidden fields', index.hidden_fields),
    ...labelled('masked fields', index.masked_fields),
  ];
  return [index.name, ...indented(lines)];
}

export function explanationText(explanation: Explanation): string {
  const { allowed, refusals, user, checks, indices, answer, engine_request: sent } = explanation;
  const verdict = allowed
    ? 'Allowed'
    : refusals.every(({ item }) => item)
      ? 'Some items are refused'
      : 'Refused';
  return [
    `${verdict} for ${user.name}, who holds ${user.roles.join(', ') || 'no role'}`,
    ...indented(
      [...refusals, ...(answer ? [answer] : [])].map(({ status, reason }) => `${status}: ${reason}`),
    ),
    ...(user.unrestricted ? ['  Nothing restricts this user, so the request is passed on as it is.'] : []),
    ...(explanation.needs_engine ? ['  The rest depends on documents; add --upstream to see it.'] : []),
    ...section('Checks', checks.flatMap(checkLines)),
    ...section('Indices', indices.flatMap(indexLines)),
    ...section(
      'The engine would get',
      sent ? [`${sent.method} ${sent.path}`, ...(sent.body?.trimEnd().split('\n') ?? [])] : [],
    ),
  ].join('\n');
}

export function readersText(readers: Readers, field: string | undefined): string {
  const lines = (all: typeof readers.roles): string[] =>
    all.flatMap(({ name, access, field: state, granted_by }) => [
      `${name}: ${access}${state ? `, ${field} is ${state}` : ''}`,
      ...indented(granted_by.map(grantLine)),
    ]);
  return [
    `Who can read ${field === undefined ? '' : `${field} in `}${readers.kind} ${readers.name}`,
    ...section('Roles', lines(readers.roles)),
    ...section('Internal users', lines(readers.users)),
    ...section("Roles whose names depend on the user's attributes", readers.varying_roles),
  ].join('\n');
}

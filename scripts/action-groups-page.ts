// Makes docs/reference/action-groups.md from the built-in files in permissions/.
import { readFileSync } from 'node:fs';
import { load } from 'js-yaml';
import { z } from 'zod';
import { block, code, page, table } from './markdown.ts';

/** Where in a role each type of group belongs. */
const HEADINGS = {
  index: 'For indices, aliases and data streams',
  cluster: 'For `cluster_permissions`',
  kibana: 'For `tenant_permissions`',
  all: 'For any list',
};

const groupsSchema = z.record(
  z.string(),
  z.object({
    type: z.enum(['index', 'cluster', 'kibana', 'all', 'signals']),
    allowed_actions: z.array(z.string()),
  }),
);
const rolesSchema = z.record(z.string(), z.object({ description: z.string() }));

const EXAMPLE = `reader:
  cluster_permissions: [SGS_CLUSTER_COMPOSITE_OPS_RO]
  index_permissions:
    - index_patterns: [tickets]
      allowed_actions: [SGS_READ, 'indices:admin/mappings/get']`;

/** A task, what it needs on the index, and what on the cluster. */
const TASKS = [
  ['Search and get documents', '`SGS_READ`', ''],
  ['Also use `_mget`, `_msearch` and scrolls', '`SGS_READ`', '`SGS_CLUSTER_COMPOSITE_OPS_RO`'],
  ['Write and delete documents, even one at a time', '`SGS_WRITE`', '`SGS_CLUSTER_COMPOSITE_OPS`'],
  ['Read and write', '`SGS_CRUD`', '`SGS_CLUSTER_COMPOSITE_OPS`'],
  ['Create an index, also by writing to it', '`SGS_CREATE_INDEX`', ''],
  ['Administer an index', '`SGS_MANAGE`', ''],
  ["See the cluster's health and statistics", '', '`SGS_CLUSTER_MONITOR`'],
];

const read = (path: string): unknown =>
  load(readFileSync(new URL(`../permissions/${path}`, import.meta.url), 'utf8'));
const linkTo = (path: string): string => `[${code(`permissions/${path}`)}](../../permissions/${path})`;

function groupSections(path: string): string[] {
  const groups = Object.entries(groupsSchema.parse(read(path)));
  const ofType = (wanted: string): typeof groups => groups.filter(([, { type }]) => type === wanted);
  const sections = Object.entries(HEADINGS).flatMap(([type, heading]) => {
    const rows = ofType(type).map(([name, group]) => [
      code(name),
      group.allowed_actions.map(code).join('<br>'),
    ]);
    return rows.length > 0 ? [`### ${heading}`, table(['Group', 'Holds'], rows)] : [];
  });
  const signals = ofType('signals').map(([name]) => code(name));
  if (signals.length === 0) return sections;
  return [
    ...sections,
    '### Without effect',
    `Searchwarden has no Signals. Its groups load, so that roles which name them stay valid: ${signals.join(', ')}.`,
  ];
}

function roleSection(path: string): string[] {
  const roles = Object.entries(rolesSchema.parse(read(path)));
  const rows = roles.map(([name, { description }]) => [code(name), description]);
  return [table(['Role', 'For'], rows), `${linkTo(path)} has their permissions.`];
}

export function actionGroupsPage(): string {
  return page('Action groups and built-in roles', [
    block('yaml', EXAMPLE),
    'An action group is a named list of actions and other groups. A [role](roles.md#actions) can use one wherever it lists actions, and `sg_action_groups.yml` can define more. [Routes](routes.md) gives the actions that each request needs.',
    table(['To', 'Grant on the index', 'And in `cluster_permissions`'], TASKS),
    "## Search Guard's groups",
    'These exist in every permissions folder. Each may also be written without `SGS_`.',
    ...groupSections('search-guard/sg_action_groups.yml'),
    "## Search Guard's roles",
    'These too exist in every folder.',
    ...roleSection('search-guard/sg_roles.yml'),
    "## OpenSearch Security's groups",
    "These exist once the folder holds [that plugin's files](../guides/moving-from-opensearch-security.md).",
    ...groupSections('opensearch/action_groups.yml'),
    "## OpenSearch Security's roles",
    ...roleSection('opensearch/roles.yml'),
  ]);
}

/** Sumo Logic's roles, from `sumo_roles.yml` or a saved `GET /api/v1/roles` or `/api/v2/roles`. */
import { z } from 'zod';
import { LOG_ACTIONS, MANAGE } from '../../../common/actions.ts';
import type { Names, Role, Select } from '../../../policy/model.ts';
import { textsOf } from '../../typos/lists.ts';
import { flag, listOf, type Location, nearestName, text, validate } from '../../validate.ts';
import { READ, READ_ENVELOPES } from '../actions.ts';
import { byName, fileAmong, isListing, type Named, readMap, reportMissingPages } from '../entries.ts';
import { filterOf, readFilter } from '../filter/filter.ts';
import { join, not, patternOf, type Tree } from '../filter/tree.ts';
import { isLogIndex, logIndexes, namesOf, onCluster, onIndexes } from '../grants.ts';
import type { LogSettings } from '../settings.ts';
import { deniedIndexes, hasUnreadRule, subtractedIndexes } from '../typos.ts';
import { sumoGrammar } from './grammar.ts';

const FILTERS = ['filterPredicate', 'logAnalyticsFilter', 'auditDataFilter', 'securityDataFilter'] as const;

const roleSchema = z
  .strictObject({
    id: text.optional(),
    description: text.optional(),
    filterPredicate: text.default(''),
    logAnalyticsFilter: text.default(''),
    auditDataFilter: text.default(''),
    securityDataFilter: text.default(''),
    selectionType: z.enum(['All', 'Allow', 'Deny']).optional(),
    selectedViews: z.array(z.strictObject({ viewName: text.pipe(z.string().trim().min(1)) })).optional(),
    capabilities: listOf(text).default([]),
    users: listOf(text).default([]),
    autofillDependencies: flag.optional(),
  })
  .refine(({ selectionType, selectedViews }) => selectionType !== undefined || !selectedViews?.length, {
    message: '"selectedViews" needs a "selectionType"',
  })
  .refine(({ selectionType, selectedViews }) => selectionType !== 'Deny' || selectedViews !== undefined, {
    message: '"Deny" needs "selectedViews"',
  })
  .refine((role) => !role.filterPredicate.trim() || FILTERS.filter((key) => role[key].trim()).length === 1, {
    message: 'it has both "filterPredicate" and a filter for one class of indexes',
  });

export type SumoRole = Named<z.infer<typeof roleSchema>>;

const everything = roleSchema.parse({ filterPredicate: '*', selectionType: 'All' });
const PREDEFINED = { Administrator: everything, Analyst: everything };

export function readSumoRoles(locations: readonly Location[]): Map<string, SumoRole> {
  const written = locations.flatMap((where) =>
    isListing(where) ? readListing(where) : readMap(roleSchema, where.document.value ?? undefined, where),
  );
  for (const { name, users, where } of written.filter((role) => role.users.length > 0)) {
    const message = `the ${users.length} Sumo Logic user ids of "${name}" give nobody the role`;
    where.at('users').warn('ignored_users', message, 'assign it in sg_roles_mapping.yml');
  }
  const editable = written.filter((role) => {
    if (role.name !== 'Administrator') return true;
    if (FILTERS.some((key) => !/^\s*\*?\s*$/.test(role[key])) || (role.selectionType ?? 'All') !== 'All') {
      role.where.error('fixed_role', '"Administrator" cannot be restricted', 'give this role another name');
    }
    return false;
  });
  return byName(editable, PREDEFINED, fileAmong(locations));
}

const listingSchema = z.object({ data: z.array(z.looseObject({ name: text })), next: text.nullish() });

const API_KEYS = ['createdAt', 'createdBy', 'modifiedAt', 'modifiedBy', 'systemDefined'];
const NO_LOG = {
  filterPredicate: 'NOT *',
  logAnalyticsFilter: '',
  auditDataFilter: '',
  securityDataFilter: '',
};

function readListing(where: Location): SumoRole[] {
  const listing = validate(listingSchema, where.document.value, where);
  if (listing?.next) reportMissingPages(where.at('next'));
  const known = Object.keys(roleSchema.shape);
  return (listing?.data ?? []).flatMap(({ name, ...listed }, at) => {
    // The API adds its own keys, and writes null for what is unset. Near misses of our keys stay, to be
    // reported.
    const members = Object.entries(listed).filter(
      ([key, value]) =>
        value !== null && nearestName(key, known) && !(key === 'selectionType' && value === ''),
    );
    const entry = where.at('data', at);
    const role = validate(roleSchema, Object.fromEntries(members), entry);
    if (role === undefined) return [];
    const unread = Object.entries(listed).filter(
      ([key]) => !nearestName(key, known) && !API_KEYS.includes(key),
    );
    const grantsNothing =
      name !== 'Administrator' && hasUnreadRule(Object.fromEntries(unread), FILTERS, entry);
    for (const [key] of grantsNothing ? [] : unread.filter(([, value]) => value))
      entry.at(key).warn('unknown_key', `"${key}" is not read`, 'remove it');
    return { ...role, ...(grantsNothing && NO_LOG), name, where: entry };
  });
}

export function compileSumoRole(role: SumoRole, settings: LogSettings): Role {
  const { name, description, selectionType, where } = role;
  const origin = where.origin;
  const indices = logIndexes(['*'], settings);
  const views = (role.selectedViews ?? []).map(({ viewName }, at) => ({
    text: viewName,
    where: where.at('selectedViews', at),
  }));
  const reading = [...READ, LOG_ACTIONS.tail];

  const written = FILTERS.filter((key) => role[key].trim() !== '' || where.at(key).lostNegation);
  const selects = written.map((key): Select => ({
    pool: 'sumo',
    indices: indexClass(key, settings),
    filter: readFilter(role[key], sumoGrammar(settings), where.at(key), settings),
    origin: where.at(key).origin,
  }));
  if (selectionType === 'All' || selectionType === 'Allow') {
    const allowed = selectionType === 'All' ? ['*'] : textsOf(views);
    const subtracted = selectionType === 'All' ? [] : subtractedIndexes(views, settings.prefix);
    const tree = join('and', [anyView(allowed), not(anyView(subtracted))]);
    const filter = filterOf(`indexes: ${allowed.join(', ')}`, tree, settings);
    selects.push({ pool: 'sumo.index', indices, filter, origin });
  }
  const denied = selectionType === 'Deny' ? deniedIndexes(views, settings.prefix) : undefined;
  return {
    name,
    description,
    format: 'sumo',
    origin,
    builtIn: Object.hasOwn(PREDEFINED, name),
    grants: [
      { ...onIndexes(reading, indices, origin), pools: ['sumo', 'sumo.index'] },
      onCluster(name === 'Administrator' ? [...READ_ENVELOPES, MANAGE] : READ_ENVELOPES, origin),
    ],
    selects,
    denies: denied ? [onIndexes(reading, logIndexes(denied, settings), origin)] : [],
  };
}

function anyView(views: readonly string[]): Tree {
  return join(
    'or',
    views.map((view): Tree => ({ kind: 'index', pattern: patternOf(view, '*') })),
  );
}

function indexClass(key: (typeof FILTERS)[number], settings: LogSettings): Names {
  const { sumoAuditIndexes: audit, sumoSecurityIndexes: security, prefix } = settings;
  if (key === 'filterPredicate') return logIndexes(['*'], settings);
  if (key !== 'logAnalyticsFilter') return logIndexes(key === 'auditDataFilter' ? audit : security, settings);
  const others = [...audit, ...security];
  const isOther = isLogIndex(others, settings);
  const written = [`${prefix}*`, ...others.map((pattern) => `-${prefix}${pattern}`)];
  return namesOf(written, (name) => settings.indices(name) && !isOther(name));
}

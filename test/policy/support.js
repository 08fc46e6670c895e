/** Builds the core model by hand, so that these tests depend on no file format. */
import { buildSnapshot } from '../../src/catalog/snapshot.ts';
import { compilePatterns } from '../../src/common/pattern.ts';
import { compilePolicy } from '../../src/policy/policy.ts';

export const SEARCH = 'indices:data/read/search';
export const WRITE = 'indices:data/write/index';
export const KINDS = ['index', 'alias', 'data_stream'];
export const origin = { file: 'roles', line: 1 };

export const names = (patterns) => ({ patterns, bind: () => compilePatterns(patterns).matches });

export function scope(patterns, { levels = ['index'], actions = [SEARCH], ...rest } = {}) {
  const { matches } = compilePatterns(actions);
  return {
    levels,
    actions: { patterns: actions, matches },
    names: names([patterns].flat()),
    origin,
    ...rest,
  };
}

/** Selects the documents that have this tag; `true` and `false` stand for themselves. */
export function tagged(tag) {
  const documents = typeof tag === 'boolean' ? tag : { key: tag, toQuery: () => ({ term: { tag } }) };
  return { text: String(tag), bind: () => documents };
}

export const masked = (field, key = 'hash') => ({
  field,
  mask: { key, apply: (value) => `${key}(${value})` },
});

export const subject = (rest) => ({
  name: 'ann',
  backendRoles: [],
  directRoles: [],
  attributes: {},
  ...rest,
});

/** A role may be given as its list of grants. They are named r0, r1 and so on. */
export function sourceOf(roles, rest) {
  const named = roles.map((role, at) => ({
    ...{ name: `r${at}`, format: 'test', origin, grants: [] },
    ...(Array.isArray(role) ? { grants: role } : role),
  }));
  return {
    ...{ mappings: [], resolution: 'mapping_only', tenants: [], membersGrantName: false },
    roles: new Map(named.map((role) => [role.name, role])),
    ...rest,
  };
}

export function viewOf(roles, rest, user) {
  const source = sourceOf(roles, rest);
  return compilePolicy(source).viewOf(subject({ directRoles: [...source.roles.keys()], ...user }));
}

const snapshot = await buildSnapshot({
  indices: ['a', 'b', '.ds-s-1', '.searchwarden-users'].map((name) => ({ name })),
  streams: [{ name: 's', indices: ['.ds-s-1'] }],
  aliases: [
    { name: 'ab', members: ['a', 'b'] },
    { name: 'streams', members: ['s'] },
    { name: 'backdoor', members: ['.searchwarden-users'] },
  ],
});

export const named = (name) => snapshot.names.get(name);

export const outcomeOf = (decision) => (decision.kind === 'allow' ? 'allow' : decision.reason.code);

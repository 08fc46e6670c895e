// The kinds of user, and what each of them must leave alone.
const READ = ['indices:data/read/*'];
const WRITE = ['indices:data/write/*', 'indices:admin/*'];
const APPEND = [
  'indices:data/write/index:op_type/create',
  'indices:data/write/bulk*',
  'indices:admin/auto_create',
];
const ALL = [...READ, ...WRITE];

const teams = (...team) => ({ dls: JSON.stringify({ terms: { team } }) });
const FIELD_RULES = { fls: ['~salary', '~home.street'], masked_fields: ['phone'] };
const TOP_FIELD_RULES = { fls: ['~sal*'], masked_fields: ['phone'] };
const SECRET_FIELDS = ['salary', 'home.street', 'phone'];

const FREE = { name: 'no rule', entries: [[ALL]], floor: 0.45 };

/**
 * `writes` says which documents the user may change: by default all, else those of team red, or none.
 * `readsMore` says that they read others too, and `onlyAppends` that they hold only the right to create.
 * `floor` is the least share of their writes that must succeed.
 */
export const PROFILES = [
  FREE,
  { name: 'read filter', entries: [[READ, teams('red')], [WRITE]], writes: 'red', floor: 0.35 },
  { name: 'field rules', entries: [[ALL, TOP_FIELD_RULES]], hidesFields: ['salary', 'phone'], floor: 0.2 },
  {
    name: 'write filter',
    entries: [[READ], [WRITE, teams('red')]],
    writes: 'red',
    readsMore: true,
    floor: 0.35,
  },
  FREE,
  { name: 'only appends', entries: [[APPEND]], writes: 'none', onlyAppends: true, floor: 0.15 },
  {
    name: 'reads nothing',
    entries: [[READ, { dls: '{"match_none":{}}' }], [WRITE]],
    writes: 'none',
    floor: 0.1,
  },
  {
    name: 'filter and field rules',
    entries: [[ALL, { ...teams('red'), ...FIELD_RULES }]],
    writes: 'red',
    hidesFields: SECRET_FIELDS,
    floor: 0.2,
  },
  {
    name: 'two filters and field rules',
    entries: [
      [READ, { ...teams('red', 'green'), ...FIELD_RULES }],
      [WRITE, teams('red', 'blue')],
    ],
    writes: 'red',
    readsMore: true,
    hidesFields: SECRET_FIELDS,
    floor: 0.2,
  },
].map((profile) => ({ ...profile, hasRules: profile !== FREE }));

export const mayWrite = ({ writes }, source) => writes === undefined || source.team === writes;

/** It grants the names that start with the user's own. */
export function roleOf({ entries }) {
  const on = (kind) =>
    entries.map(([allowed_actions, rules]) => ({
      [`${kind}_patterns`]: ['${user.name}-*'],
      allowed_actions,
      ...rules,
    }));
  return {
    cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS', 'indices:data/*'],
    index_permissions: on('index'),
    alias_permissions: on('alias'),
    data_stream_permissions: on('data_stream'),
  };
}

// One set of indices, and beside it a copy that physically holds only what the user `ann` may see.
const keyword = { type: 'keyword' };
const text = { type: 'text', fields: { keyword } };

const SHOWN = {
  '@timestamp': { type: 'date' },
  n: { type: 'integer', meta: { unit: 'heads' } },
  dept: keyword,
  name: { ...text, analyzer: 'keyword' },
  payload: keyword,
  labels: { properties: { team: keyword } },
  skills: { type: 'nested', properties: { title: keyword } },
  bank: { type: 'object' },
};
const STAFF = {
  ...SHOWN,
  name: { ...SHOWN.name, copy_to: 'everything' },
  review: { ...text, analyzer: 'keyword', copy_to: 'everything' },
  everything: { type: 'text' },
  salary: { type: 'long' },
  wage: { type: 'alias', path: 'salary' },
  pay: { properties: { bonus: { type: 'double' } } },
  skills: { type: 'nested', properties: { title: keyword, note: { type: 'text' } } },
  bank: { properties: { iban: keyword } },
};
const FLS = ['~salary', '~review', '~pay', '~skills.note', '~bank.iban'];
const STRINGS = { strings: { match_mapping_type: 'string', mapping: keyword } };
const BONUSES = { bonuses: { path_match: 'pay.*', mapping: { type: 'double' } } };

/** Together these names do not fit the engine's request line. */
export const LONG_NAMES = Array.from(
  { length: 19 },
  (_, n) => `long-${String(n).padStart(2, '0')}${'x'.repeat(215)}`,
);

/** Words that must never reach `ann`. */
export const SECRETS = /\b(salary|wage|review|everything|bonus|iban|note|vault|board)\b|\.searchwarden/;

const STAFF_DOCUMENTS = [
  { n: 1, dept: 'eng', '@timestamp': '2026-01-01' },
  { n: 2, dept: 'eng', '@timestamp': '2026-01-02' },
  { n: 3, dept: 'legal', '@timestamp': '2026-06-01' },
];

async function load(engine, prefix, isCopy) {
  const create = (name, mappings, { aliases = {}, ...settings } = {}) =>
    engine.must('PUT', `/${prefix}${name}`, {
      mappings,
      settings: { number_of_replicas: 0, ...settings },
      aliases: Object.fromEntries(Object.entries(aliases).map(([alias, body]) => [prefix + alias, body])),
    });
  const staff = { people: {}, engineers: { filter: { term: { dept: 'eng' } } } };
  const jobs = {
    salary: { type: 'long' },
    dept: { ...keyword, index: false, doc_values: false },
    n: keyword,
  };
  await Promise.all([
    isCopy
      ? create(
          'hr-a',
          { dynamic_templates: [STRINGS], properties: SHOWN },
          { aliases: staff, 'query.default_field': ['name'] },
        )
      : create(
          'hr-a',
          { _meta: { sensitive: 'salary' }, dynamic_templates: [BONUSES, STRINGS], properties: STAFF },
          { aliases: { ...staff, board: {} }, 'query.default_field': ['name', 'review^2'] },
        ),
    isCopy
      ? create('hr-b', { properties: { n: SHOWN.n } }, { aliases: { people: {} } })
      : create(
          'hr-b',
          { properties: { n: SHOWN.n, salary: STAFF.salary } },
          { aliases: { people: {} }, 'sort.field': 'salary', 'sort.order': 'desc' },
        ),
    create('jobs', { properties: jobs }),
    create('hr-hidden', { properties: { n: SHOWN.n } }, { hidden: true }),
    create('hr-closed', { properties: { n: SHOWN.n } }).then(() =>
      engine.must('POST', `/${prefix}hr-closed/_close?wait_for_active_shards=1`),
    ),
    isCopy || create('vault', { properties: STAFF }, { aliases: { board: {} } }),
    engine.must('PUT', `/_index_template/${prefix}logs`, {
      index_patterns: [`${prefix}logs`],
      data_stream: {},
      template: {
        settings: { number_of_replicas: 0 },
        mappings: { properties: { dept: keyword, ...(!isCopy && { salary: STAFF.salary }) } },
      },
    }),
  ]);
  const documents = STAFF_DOCUMENTS.filter(({ dept }) => !isCopy || dept === 'eng');
  await engine.must('POST', '/_bulk?refresh', [
    ...documents.flatMap((document) => [{ index: { _index: `${prefix}hr-a` } }, document]),
    ...[{ index: { _index: `${prefix}jobs` } }, { salary: 1 }],
    ...[{ create: { _index: `${prefix}logs` } }, { dept: 'eng', '@timestamp': '2026-01-01' }],
  ]);
}

/** Loads `<prefix>real-…` and `<prefix>copy-…`, and gives the role file. */
export async function buildWorld(engine, prefix) {
  const real = `${prefix}real-`;
  await Promise.all([
    load(engine, real, false),
    load(engine, `${prefix}copy-`, true),
    ...LONG_NAMES.map((name, n) =>
      engine.must('PUT', `/${prefix}${name}`, {
        settings: { number_of_replicas: 0 },
        mappings: {
          properties: {
            n: n < 17 ? SHOWN.n : keyword,
            [`only${n % 2}`]: keyword,
            dept: { ...keyword, doc_values: n > 0 },
          },
        },
      }),
    ),
  ]);
  const allowed_actions = ['SGS_READ', 'SGS_MANAGE'];
  const ruled = { allowed_actions, fls: FLS, dls: JSON.stringify({ term: { dept: 'eng' } }) };
  return {
    staff: {
      cluster_permissions: ['SGS_CLUSTER_MONITOR'],
      index_permissions: [
        { index_patterns: [`${real}hr-*`], ...ruled },
        { index_patterns: [`${real}jobs`, `${prefix}long-*`], allowed_actions },
      ],
      alias_permissions: [{ alias_patterns: [`${real}people`, `${real}engineers`], ...ruled }],
      data_stream_permissions: [{ data_stream_patterns: [`${real}logs`], ...ruled }],
    },
    reader: {
      index_permissions: [{ index_patterns: [`${real}hr-a`], ...ruled, allowed_actions: ['SGS_READ'] }],
    },
    mapper: {
      index_permissions: [
        { index_patterns: [`${real}hr-a`], allowed_actions: ['indices:admin/mappings/get'] },
      ],
    },
  };
}

export async function removeWorld(engine, prefix) {
  await engine.delete(`/_data_stream/${prefix}*`);
  await engine.delete(`/_index_template/${prefix}*`);
  const { json } = await engine.get(`/_cat/indices/${prefix}*?format=json&h=index&expand_wildcards=all`);
  await Promise.all(json.map(({ index }) => engine.delete(`/${index}`)));
}

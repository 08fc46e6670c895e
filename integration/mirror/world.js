// Invented staff records, and for each user a copy that physically holds only their share of them.
// The shares are worked out here, without any code of the sidecar's.
import { createHash } from 'node:crypto';

const keyword = { type: 'keyword' };
const text = { type: 'text', fields: { keyword } };

export const MAPPING = {
  n: { type: 'integer' },
  dept: keyword,
  region: keyword,
  name: { ...text, copy_to: 'everything' },
  review: { ...text, copy_to: 'everything' },
  everything: { type: 'text' },
  bio: { type: 'text' },
  email: keyword,
  badge: { ...keyword, store: true },
  salary: { type: 'long' },
  wage: { type: 'alias', path: 'salary' },
  big: { type: 'long' },
  hired: { type: 'date' },
  ip: { type: 'ip' },
  active: { type: 'boolean' },
  office: { type: 'geo_point' },
  tags: keyword,
  payload: keyword,
  pay: { properties: { iban: keyword, bonus: { type: 'double' } } },
  skills: {
    type: 'nested',
    properties: { title: keyword, level: { type: 'integer' }, note: { type: 'text' } },
  },
};

export const WORDS = [
  'quick',
  'lazy',
  'brown',
  'red',
  'fox',
  'panda',
  'promote',
  'dismiss',
  'merger',
  'coffee',
];
export const DEPTS = ['eng', 'ops', 'legal', 'board'];
export const REGIONS = ['emea', 'apac', 'amer', 'offshore'];

/** `dice` is from dice.js. Some fields are left out, and some objects are written with dotted keys. */
export function person(n, dice) {
  const phrase = () => dice.some(WORDS, 1, 4).join(' ');
  const pay = { iban: `iban${n}x`, bonus: n + 0.5 };
  const optional = {
    review: phrase(),
    salary: 1000 * dice.int(1, 90),
    hired: `202${dice.int(0, 4)}-0${dice.int(1, 9)}-15T00:00:00Z`,
    ip: `10.${dice.int(0, 3)}.0.${n}`,
    active: dice.chance(0.5),
    office: { lat: dice.int(0, 20), lon: dice.int(0, 20) },
    tags: dice.some(WORDS, 1, 3),
    skills: Array.from({ length: dice.int(1, 3) }, () => ({
      title: dice.pick(WORDS),
      level: dice.int(1, 5),
      note: phrase(),
    })),
  };
  return {
    n,
    dept: dice.pick(DEPTS),
    region: dice.pick(REGIONS),
    name: phrase(),
    bio: phrase(),
    email: `mail${n % 7}@example.test`,
    badge: `badge${n}x`,
    big: JSON.rawJSON(String(2n ** 53n + 1n + BigInt(2 * n))),
    payload: `p${n % 3}`,
    ...(dice.chance(0.3) ? { 'pay.iban': pay.iban, 'pay.bonus': pay.bonus } : { pay }),
    ...Object.fromEntries(Object.entries(optional).filter(() => dice.chance(0.85))),
  };
}

const SOURCES = { wage: ['salary'], everything: ['everything', 'name', 'review'] };

function isShown(path, fls = []) {
  const deciding = fls.findLast((pattern) => {
    const expression = pattern.replace('~', '').replaceAll('.', '\\.').replaceAll('*', '.*');
    return new RegExp(`^${expression}(\\..*)?$`).test(path);
  });
  return deciding === undefined ? fls.every((pattern) => pattern.startsWith('~')) : !deciding.startsWith('~');
}

/** A grant is `{dls?: {query, test}, fls?, masked?}`. A field is shown if any grant shows it. */
const showing = (grants) => (path) =>
  (SOURCES[path] ?? [path]).every((source) => grants.some(({ fls }) => isShown(source, fls)));

function cutMapping(properties, shows, prefix = '') {
  const kept = Object.entries(properties).flatMap(([key, field]) => {
    if (!field.properties) {
      const copyTo = field.copy_to && shows(field.copy_to) ? field.copy_to : undefined;
      return shows(prefix + key) ? [[key, { ...field, copy_to: copyTo }]] : [];
    }
    const below = cutMapping(field.properties, shows, `${prefix}${key}.`);
    return Object.keys(below).length > 0 || shows(prefix + key)
      ? [[key, { ...field, properties: below }]]
      : [];
  });
  return Object.fromEntries(kept);
}

function cutValue(value, shows, path) {
  if (typeof value !== 'object' || JSON.isRawJSON(value)) return shows(path) ? value : undefined;
  const kept = Object.entries(value)
    .map(([key, member]) => [
      key,
      cutValue(member, shows, Array.isArray(value) ? path : `${path}${path && '.'}${key}`),
    ])
    .filter(([, member]) => member !== undefined);
  if (kept.length === 0) return undefined;
  return Array.isArray(value) ? kept.map(([, item]) => item) : Object.fromEntries(kept);
}

export const sha256 = (value) => createHash('sha256').update(value).digest('hex');

function shareOf(documents, grants) {
  const shows = showing(grants);
  const isMasked = grants.every(({ masked, fls }) => masked || !isShown('email', fls));
  return {
    mapping: cutMapping(MAPPING, shows),
    documents: documents
      .filter((document) => grants.some(({ dls }) => dls?.test(document) ?? true))
      .map((document) =>
        cutValue({ ...document, email: isMasked ? sha256(document.email) : document.email }, shows, ''),
      ),
  };
}

async function load(engine, prefix, shares) {
  for (const [index, { mapping, documents }] of Object.entries(shares)) {
    await engine.must('PUT', `/${prefix}${index}`, {
      settings: { number_of_replicas: 0 },
      mappings: { properties: mapping },
    });
    const lines = documents.flatMap((document) => [{ index: { _id: String(document.n) } }, document]);
    if (lines.length > 0) await engine.must('POST', `/${prefix}${index}/_bulk?refresh`, lines);
  }
  const index = Object.keys(shares).map((name) => prefix + name);
  await engine.must('POST', '/_aliases', { actions: [{ add: { indices: index, alias: `${prefix}staff` } }] });
}

const READ = ['SGS_READ', 'indices:admin/validate/query'];
const CLUSTER = ['SGS_CLUSTER_COMPOSITE_OPS_RO', 'SGS_SEARCH_TEMPLATES'];

/**
 * `indices` is `{name: documents}` and `users` is `{name: {index: grants}}`. Loads the data and the copies,
 * and gives the role file, with one role for each user.
 */
export async function buildWorld(engine, prefix, indices, users) {
  const whole = Object.entries(indices).map(([index, documents]) => [index, { mapping: MAPPING, documents }]);
  await load(engine, `${prefix}all-`, Object.fromEntries(whole));
  const roles = {};
  for (const [user, grantsOn] of Object.entries(users)) {
    const shares = Object.entries(grantsOn).map(([index, grants]) => [
      index,
      shareOf(indices[index], grants),
    ]);
    await load(engine, `${prefix}${user}-`, Object.fromEntries(shares));
    const entries = Object.entries(grantsOn).flatMap(([index, grants]) =>
      grants.map(({ dls, fls, masked }) => ({
        index_patterns: [`${prefix}all-${index}`],
        allowed_actions: READ,
        dls: dls && JSON.stringify(dls.query),
        fls,
        masked_fields: masked && ['email::SHA-256'],
      })),
    );
    roles[user] = { cluster_permissions: CLUSTER, index_permissions: entries };
  }
  return { 'sg_roles.yml': roles, 'searchwarden.yml': { members_grant_name: true } };
}

export const oneOf = (field, values) => ({
  query: { terms: { [field]: values } },
  test: (document) => values.includes(document[field]),
});

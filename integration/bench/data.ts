// The log lines and the roles that the comparison and the overhead figures share.
import { hash } from 'node:crypto';

export const FILTER = { terms: { team: ['team0', 'team1'] } };
export const HIDDEN_FIELDS = ['card', 'session', 'user.phone'];
export const MASKED_FIELDS = ['client', 'user.email'];
const PEOPLE = 5000;

const WORDS = ['con', 'de', 'ex', 'in', 'pre', 're', 'sub', 'un'].flatMap((prefix) =>
  ['dex', 'fetch', 'load', 'mit', 'nect', 'pire', 'ploy', 'quest'].map((stem) => prefix + stem),
);

const keywords = (names: string): object =>
  Object.fromEntries(names.split(' ').map((name) => [name, { type: 'keyword' }]));

export const MAPPINGS = {
  dynamic: false,
  properties: {
    '@timestamp': { type: 'date' },
    status: { type: 'short' },
    bytes: { type: 'long' },
    message: { type: 'text' },
    user: { properties: keywords('name email phone') },
    ...keywords('team service host level method path client card session trace agent'),
  },
};

export const times = <Item>(length: number, make: (at: number) => Item): Item[] =>
  Array.from({ length }, (_, at) => make(at));

/** About 850 bytes, and the same on every run. A quarter of the lines pass the filter. */
export function logLine(serial: number, people = PEOPLE): object {
  const dice = hash('sha512', String(serial), 'buffer');
  const roll = (at: number): number => dice.readUInt8(at);
  const words = (from: number, count: number): unknown[] =>
    times(count, (at) => WORDS[roll(from + at) % WORDS.length]);
  const tokens = hash('sha256', dice);
  const person = dice.readUInt32BE(60) % people;
  return {
    '@timestamp': Date.UTC(2026, 0) + serial * 800,
    team: `team${serial % 8}`,
    service: words(50, 1).join(),
    host: `node-${roll(51) % 40}`,
    level: ['error', 'warn', 'info', 'info'][roll(52) % 4],
    method: roll(53) % 2 ? 'GET' : 'POST',
    path: `/${words(54, 3).join('/')}`,
    status: [200, 200, 404, 500][roll(57) % 4],
    bytes: dice.readUInt32BE(56) % 1e6,
    client: `10.${person >> 16}.${(person >> 8) & 255}.${person & 255}`,
    user: { name: `user${person}`, email: `user${person}@example.test`, phone: `555-${person}` },
    card: String(dice.readBigUInt64BE() >> 12n),
    session: tokens.slice(0, 32),
    trace: tokens.slice(32),
    agent: 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0',
    message: words(0, 50).join(' '),
  };
}

/** As an engine writes it. */
export function searchReply(index: string, first: number, size: number, people?: number): Buffer {
  const hits = times(size, (at) => ({
    _index: index,
    _id: String(first + at),
    _score: null,
    _source: logLine((first + at) * 8, people),
    sort: [Date.UTC(2026, 0) + first + at],
  }));
  const _shards = { total: 1, successful: 1, skipped: 0, failed: 0 };
  const found = { total: { value: size, relation: 'eq' }, max_score: null, hits };
  return Buffer.from(JSON.stringify({ took: 1, timed_out: false, _shards, hits: found }));
}

/** Searchwarden and OpenSearch Security both read this form. */
function roleOf(patterns: string[], actions: string[], rules?: object): object {
  return {
    cluster_permissions: ['indices:data/read/mget', 'indices:data/read/msearch', 'indices:data/write/bulk'],
    index_permissions: [{ index_patterns: patterns, allowed_actions: actions, ...rules }],
  };
}

export function readerOf(patterns: string[], more?: object): object {
  const rules = { dls: JSON.stringify(FILTER), fls: HIDDEN_FIELDS.map((field) => `~${field}`), ...more };
  return roleOf(patterns, ['indices:data/read/*'], rules);
}

/** Each is held by a user of the same name. None may be a built-in role of an engine, such as `viewer`. */
export const ROLES = {
  reader: readerOf(['logs', 'day-*']),
  masker: readerOf(['logs'], { masked_fields: MASKED_FIELDS }),
  shipper: roleOf(['sink'], ['indices:data/write/*', 'indices:admin/mapping/*put']),
};

export const USERS = Object.fromEntries(Object.keys(ROLES).map((name) => [name, [name]]));

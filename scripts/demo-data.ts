// The data of Larkspur Cycles, which permissions/example guards. As a program, it loads it into the URL given.
import { client, type Client } from '../integration/support/client.ts';

const keyword = { type: 'keyword' };
const integer = { type: 'integer' };
const date = { type: 'date' };
const settings = { number_of_replicas: 0 };

/** Fields with their mappings, and one row of values for each document. */
type Table = readonly [Record<string, object>, readonly (readonly unknown[])[]];

const ORDER = {
  item: keyword,
  region: keyword,
  status: keyword,
  customer: keyword,
  card: keyword,
  margin: integer,
};
const CURRENT_ORDERS: Table = [
  ORDER,
  [
    ['Cargo bike', 'north', 'open', 'ida@example.com', '4000-1111-2222-0417', 640],
    ['Child seat', 'south', 'open', 'omar@example.org', '4000-3333-4444-9021', 35],
    ['Folding bike', 'north', 'shipped', 'lena@example.net', '4000-5555-6666-3358', 210],
    ['Helmet', 'south', 'open', 'ida@example.com', '4000-1111-2222-0417', 18],
  ],
];
const ARCHIVED_ORDERS: Table = [
  ORDER,
  [
    ['Road bike', 'south', 'shipped', 'theo@example.org', '4000-7777-8888-6642', 480],
    ['Tandem', 'north', 'shipped', 'omar@example.org', '4000-3333-4444-9021', 720],
  ],
];
const EMPLOYEES: Table = [
  { name: keyword, team: keyword, salary: integer },
  [
    ['Sam', 'sales', 52_000],
    ['Noor', 'support', 49_000],
    ['Hana', 'people', 56_000],
  ],
];
const minutesAgo = (minutes: number): string => new Date(Date.now() - minutes * 60_000).toISOString();
const LOGS: Table = [
  { '@timestamp': date, level: keyword, message: { type: 'text' }, client_ip: { type: 'ip' } },
  [
    [minutesAgo(9), 'info', 'Checkout started', '192.0.2.14'],
    [minutesAgo(6), 'error', 'Payment declined', '192.0.2.14'],
    [minutesAgo(2), 'info', 'Order confirmed', '198.51.100.7'],
  ],
];

/** Does nothing if the data is there already. */
export async function loadCompany(engine: Client): Promise<void> {
  if ((await engine.head('/employees')).status === 200) return;

  async function fill(name: string, [properties, rows]: Table): Promise<void> {
    const fields = Object.keys(properties);
    const documents = rows.map((row) => Object.fromEntries(fields.map((field, at) => [field, row[at]])));
    await engine.must(
      'POST',
      `/${name}/_bulk?refresh`,
      documents.flatMap((document) => [{ create: {} }, document]),
    );
  }
  async function createIndex(name: string, table: Table, aliases = {}): Promise<void> {
    await engine.must('PUT', `/${name}`, { settings, aliases, mappings: { properties: table[0] } });
    await fill(name, table);
  }

  await createIndex('orders-current', CURRENT_ORDERS, { orders: {} });
  await createIndex('orders-archive', ARCHIVED_ORDERS, { orders: {} });
  await engine.must('PUT', '/_index_template/logs-shop', {
    index_patterns: ['logs-shop'],
    priority: 500,
    data_stream: {},
    template: { settings, mappings: { properties: LOGS[0] } },
  });
  await fill('logs-shop', LOGS);
  await createIndex('employees', EMPLOYEES);
}

if (import.meta.main) await loadCompany(client(String(process.argv[2])).as('admin', 'admin-demo'));

import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { Command } from 'commander';
import { engineNamed, startEngine, type EngineName } from '../integration/support/engine.ts';
import { ROOT, startSidecar, type Sidecar } from '../integration/support/sidecar.ts';
import { isFree } from '../integration/support/system.ts';
import { loadCompany } from './demo-data.ts';

const USUAL_PORT = 9201;
const SEARCH = '/orders/_search?sort=item';
const VIEWERS = {
  admin: 'sees everything',
  sam: 'works in sales: only his own region, and no card numbers',
  noor: 'works in support: only open orders, the customer and card masked, and no margin',
};

const started = Date.now();
const progress = (step: string): void =>
  console.log(`[${Math.round((Date.now() - started) / 1000)} s] ${step}`);

async function start(name: EngineName): Promise<Sidecar> {
  const ticker = setInterval(() => progress('Still working'), 10_000);
  const engine = await startEngine(name, { progress });
  progress('Loading Larkspur Cycles: employees, the alias orders and the data stream logs-shop');
  await loadCompany(engine);
  progress('Starting Searchwarden with permissions/example');
  const sidecar = await startSidecar({
    command: [process.execPath, join(ROOT, 'bin', 'searchwarden.js')],
    upstream: engine,
    folder: join(ROOT, 'permissions', 'example'),
    port: (await isFree(USUAL_PORT)) ? USUAL_PORT : undefined,
    env: { SEARCHWARDEN_SECRET: randomBytes(32).toString('hex') },
  });
  clearInterval(ticker);
  return sidecar;
}

function table(documents: readonly Record<string, string | number>[]): string {
  const columns = [...new Set(documents.flatMap(Object.keys))].map((field) => {
    const cells = [field, ...documents.map((row) => String(row[field]).replace(/^(.{19}).{2,}$/, '$1…'))];
    const width = Math.max(...cells.map((cell) => cell.length));
    return cells.map((cell) => cell.padEnd(width));
  });
  const line = (row: number): string => `  ${columns.map((cells) => cells[row]).join('  ')}`.trimEnd();
  return Array.from({ length: documents.length + 1 }, (_, row) => line(row)).join('\n');
}

async function show(sidecar: Sidecar): Promise<void> {
  console.log(`\nOne search, three users: GET ${SEARCH}`);
  for (const [user, view] of Object.entries(VIEWERS)) {
    const { hits } = (await sidecar.as(user, `${user}-demo`).must('GET', SEARCH)) as {
      hits: { hits: { _source: Record<string, string | number> }[] };
    };
    console.log(`\n${user} ${view}\n${table(hits.hits.map((hit) => hit._source))}`);
  }
  const { status, json } = await sidecar.as('sam', 'sam-demo').get('/employees/_search');
  console.log(
    `\nsam asks for /employees/_search\n  ${status} ${(json as { error: { reason: string } }).error.reason}`,
  );

  const curl = (user: string, path: string): string =>
    `  curl -u ${user}:${user}-demo '${sidecar.url}${path}'`;
  console.log(`
Try:
${curl('sam', '/orders/_search?pretty')}
${curl('sam', '/orders/_count?q=card:4000*')}   # a hidden field matches nothing
${curl('noor', '/logs-shop/_search?pretty')}
${curl('hana', '/*/_search?pretty')}   # a wildcard narrows to what she may read

The console is at ${sidecar.url}/_searchwarden/console/ (admin, admin-demo).`);
}

const options = new Command('npm run demo --')
  .option('--once', 'exit after the showing')
  .option('--engine <name>', 'opensearch or elasticsearch', 'opensearch')
  .parse()
  .opts<{ once?: true; engine: string }>();

// Exiting ends the engine and the sidecar.
process.on('SIGINT', () => process.exit(0));
try {
  const sidecar = await start(engineNamed(options.engine));
  await show(sidecar);
  if (options.once) process.exit(0);
  console.log('Changes to permissions/example apply as you save them. Ctrl-C stops everything.');
  await sidecar.exited;
  throw new Error(`Searchwarden ended:\n${sidecar.output()}`);
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}

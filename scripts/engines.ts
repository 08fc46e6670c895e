// Keeps engines running, so that test runs need not wait for them.
import { chosenEngines, engineNamed, startEngine, urlVariable } from '../integration/support/engine.ts';

try {
  const names = process.argv.length > 2 ? process.argv.slice(2).map(engineNamed) : chosenEngines();
  const engines = await Promise.all(names.map((name) => startEngine(name, { progress: console.error })));
  console.error('Running until Ctrl-C. For tests in another shell:');
  for (const { name, url } of engines) console.log(`export ${urlVariable(name)}=${url}`);
  console.log(`export SEARCHWARDEN_TEST_ENGINE=${names.join(',')}`);
  // Containers alone would not keep this process alive.
  setInterval(() => {}, 60_000);
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}

export { client, PASSWORD } from './client.ts';
export { chosenEngines, startEngine } from './engine.ts';
export { startRelay } from './relay.ts';
export { COMPILE_CACHE, ROOT, SEARCHWARDEN, startSidecar, usersFile, writeFiles } from './sidecar.ts';
export {
  anyEngine,
  eachEngine,
  lackingModules,
  needsEngine,
  needsTool,
  onlyOn,
  runsReal,
  uniquePrefix,
  withModules,
} from './suites.ts';
export { eventually, freePort, run, startProcess, tempFolder, untilReady } from './system.ts';

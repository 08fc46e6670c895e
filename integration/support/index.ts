export { client, PASSWORD } from './client.ts';
export { chosenEngines, startEngine } from './engine.ts';
export { ROOT, SEARCHWARDEN, startSidecar, usersFile, writeFiles } from './sidecar.ts';
export { anyEngine, eachEngine, needsTool, uniquePrefix } from './suites.ts';
export { eventually, freePort, startProcess, tempFolder, untilReady } from './system.ts';

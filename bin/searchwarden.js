#!/usr/bin/env node
// Old syntax only, so that an old Node gets as far as the message.
if (parseInt(process.versions.node, 10) < 24) {
  console.error(`searchwarden needs Node 24 or later, but this is Node ${process.versions.node}.`);
  process.exit(1);
}
if (process.pid === 1) endOnSignals();
import('../dist/cli/main.js');

/** The first process of a container is not ended by a signal that it does not handle. */
function endOnSignals() {
  const { signals } = process.getBuiltinModule('node:os').constants;
  const end = (signal) => process.exit(process.argv[2] === 'serve' ? 0 : 128 + signals[signal]);
  const [caughtInt, caughtTerm] = [signals.SIGINT, signals.SIGTERM].map(isCaught);
  for (const signal of ['SIGINT', 'SIGTERM']) {
    // A command with a handler of its own has work to finish.
    process.on(signal, () => process.listenerCount(signal) === 1 && end(signal));
  }
  // Node starts with a handler for each, which serves once. If one is gone, its signal came before this ran.
  if (caughtInt !== caughtTerm) end(caughtInt ? 'SIGTERM' : 'SIGINT');
}

function isCaught(signal) {
  const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  const mask = /^SigCgt:\s*\w*(\w{4})$/m.exec(status);
  return mask !== null && (parseInt(mask[1], 16) & (1 << (signal - 1))) !== 0;
}

#!/usr/bin/env node
// Old syntax only, so that an old Node gets as far as the message.
if (parseInt(process.versions.node, 10) < 24) {
  console.error(`searchwarden needs Node 24 or later, but this is Node ${process.versions.node}.`);
  process.exit(1);
}
import('../dist/cli/main.js');

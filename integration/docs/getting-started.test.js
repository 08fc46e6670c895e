// Runs the tutorial's `sh` blocks in one shell. A `json` or `text` block is the whole output of the one before it.
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'chai';
import {
  eachEngine,
  freePort,
  needsTool,
  ROOT,
  SEARCHWARDEN,
  startProcess,
  tempFolder,
  uniquePrefix,
} from '../support/index.ts';

const PAGE = readFileSync(join(ROOT, 'docs/start/getting-started.md'), 'utf8');
/** What comes before the first step installs an engine and the command, which the test brings itself. */
const STEPS = PAGE.slice(PAGE.indexOf('\n## 1. '));
const DIVIDER = '--- the block has ended ---';

function stepsIn(text) {
  const steps = [];
  for (const [, language, block] of text.matchAll(/^```(\w+)\n([^]*?)^```/gm)) {
    if (language === 'sh') steps.push({ commands: block, language: 'text', output: '' });
    else Object.assign(steps.at(-1), { language, output: block });
  }
  return steps;
}

function folderWithCommand() {
  const folder = tempFolder();
  const command = SEARCHWARDEN.map((part) => `'${part}'`).join(' ');
  writeFileSync(join(folder, 'searchwarden'), `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
  return folder;
}

eachEngine('getting started', (engine) => {
  const bash = needsTool('bash');
  needsTool('curl');
  needsTool('openssl');
  const index = `${uniquePrefix('start')}tickets`;
  let shell;

  after(async () => {
    await shell?.stop();
    await engine.delete(`/${index}`);
  });

  it('gives the output that the page shows', async () => {
    const listen = `127.0.0.1:${await freePort()}`;
    const steps = stepsIn(
      STEPS.replaceAll('http://127.0.0.1:9200', engine.url)
        .replaceAll('127.0.0.1:9201', listen)
        .replace(/\btickets\b/g, index),
    );
    const script = steps.map(({ commands }) => `${commands}echo '${DIVIDER}'\n`).join('');
    shell = await startProcess(bash, ['-eu', '-c', `exec 2>&1\n${script}`], {
      cwd: tempFolder(),
      env: {
        PATH: folderWithCommand() + delimiter + process.env.PATH,
        SEARCHWARDEN_LISTEN: listen,
        // A loaded machine must not pass for a hung engine.
        SEARCHWARDEN_UPSTREAM_TIMEOUT: '60',
      },
    });
    expect(await shell.exited, shell.output()).to.equal(0);

    const outputs = shell.output().split(`${DIVIDER}\n`);
    expect(steps).to.not.have.length(0);
    for (const [at, { commands, language, output }] of steps.entries()) {
      const read = language === 'json' ? JSON.parse : (text) => text.trim();
      expect(read(outputs[at]), commands).to.deep.equal(read(output));
    }
  });
});

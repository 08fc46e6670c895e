import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import { COMPILE_CACHE, ROOT, SEARCHWARDEN } from '../integration/support/index.ts';

const run = (program, ...args) =>
  spawnSync(program, args, { cwd: ROOT, env: COMPILE_CACHE, encoding: 'utf8' });

describe('the package', () => {
  it('says in one line that a Node is too old', () => {
    const pretend =
      "data:text/javascript,Object.defineProperty(process.versions, 'node', { value: '20.1.0' })";
    const { status, stderr } = run(process.execPath, '--import', pretend, 'bin/searchwarden.js', 'serve');
    expect(stderr).to.equal('searchwarden needs Node 24 or later, but this is Node 20.1.0.\n');
    expect(status).to.equal(1);
  });

  it('has an example that draws no warning', () => {
    expect(run(...SEARCHWARDEN, 'check', 'permissions/example').stdout).to.include(': 0 errors, 0 warnings');
  });
});

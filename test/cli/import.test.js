import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { run } from './run.js';

const ROLES = `
clicks:
  run_as: [ bob ]
  indices:
    - names: [ 'events-*' ]
      privileges: [ read ]
      query: '{"match": {"category": "click"}}'
`;

describe('searchwarden import', () => {
  let cwd, out;
  const written = () => readFileSync(join(out, 'sg_roles.yml'), 'utf8');
  beforeEach(() => {
    cwd = mkdtempSync(join(tmpdir(), 'import-'));
    out = join(cwd, 'out');
  });
  afterEach(() => rmSync(cwd, { recursive: true }));

  it('writes a folder that passes check, and lists what it left out', async () => {
    writeFileSync(join(cwd, 'roles.yml'), `\ufeff${ROLES.replaceAll('\n', '\r\n')}`, 'utf16le');
    const { status, stdout } = await run(['import', join(cwd, 'roles.yml'), out]);
    expect(status).to.equal(0);
    expect(stdout).to.include('Not carried over:\n  clicks\n    run_as:');
    expect((await run(['check', out])).stdout)
      .to.include('1 role')
      .and.include('0 errors, 0 warnings');
  });

  it('overwrites a file only when forced', async () => {
    const reply = JSON.stringify({ viewer: { cluster: ['monitor'], indices: [], run_as: [] } });
    mkdirSync(out);
    writeFileSync(join(out, 'sg_roles.yml'), 'mine');
    const { status, stderr } = await run(['import', '-', out], reply);
    expect([status, written()]).to.deep.equal([1, 'mine']);
    expect(stderr).to.include('--force');
    expect((await run(['import', '-', out, '--force'], reply)).status).to.equal(0);
    expect(written()).to.include('viewer:');
  });

  for (const [input, message] of [
    ['a: [', 'not valid YAML'],
    ['{"error": {"type": "security_exception"}, "status": 403}', 'error reply'],
  ]) {
    it(`writes nothing for ${input}`, async () => {
      const { status, stderr } = await run(['import', '-', out], input);
      expect([status, existsSync(out)]).to.deep.equal([1, false]);
      expect(stderr).to.include(message);
    });
  }
});

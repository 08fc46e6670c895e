import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { verifySync } from '@node-rs/bcrypt';
import { expect } from 'chai';
import { readFolder } from '../../src/store/folder.ts';
import { run } from './run.js';

describe('a permissions folder', () => {
  let dir;
  beforeEach(() => (dir = mkdtempSync(join(tmpdir(), 'permissions-'))));
  afterEach(() => rmSync(dir, { recursive: true }));
  const write = (name, content) => writeFileSync(join(dir, name), content);

  it('may be a ConfigMap, whose files are links', async () => {
    mkdirSync(join(dir, '..2026'));
    write('..2026/sg_roles.yml', 'r: {description: "#{file:..data/text}"}');
    write('..2026/text', 'linked\n');
    symlinkSync('..2026', join(dir, '..data'));
    symlinkSync('..data/sg_roles.yml', join(dir, 'sg_roles.yml'));
    const { documents, problems } = await readFolder(dir);
    expect(problems).to.deep.equal([]);
    expect(documents.map(({ value }) => value)).to.deep.equal([{ r: { description: 'linked' } }]);
  });

  it('with a bad impersonation pattern fails check and explain alike, with its line', async () => {
    write('searchwarden.yml', "impersonation:\n  a: ['/(/']\n");
    for (const args of [
      ['check', dir],
      ['explain', '--permissions', dir, '--user', 'a', '/_search'],
    ]) {
      const { status, stdout, stderr } = await run(args);
      expect(status).to.equal(1);
      expect(stdout + stderr)
        .to.include('searchwarden.yml:2: error')
        .and.not.include('    at ');
    }
  });

  it('is explained without an engine, with a note where a filter needs the mapping', async () => {
    write('logs.yml', 'index_prefix: logs-');
    write('sumo_roles.yml', 'r: {filterPredicate: team=a}');
    const { stdout } = await run([
      'explain',
      '--permissions',
      dir,
      '--user',
      'a',
      '--role',
      'r',
      '/logs-a/_search',
    ]);
    expect(stdout).to.include('without a mapping, the tests of team').and.not.include('does not have');
  });

  it('has an error when it, or one of its files, cannot be read', async () => {
    symlinkSync('gone', join(dir, 'sg_blocks.yml'));
    for (const path of [dir, join(dir, 'gone')]) {
      const { problems } = await readFolder(path);
      expect(problems.map(({ severity, code }) => [severity, code])).to.deep.equal([['error', 'unreadable']]);
    }
  });

  it('fails "check" on an error', async () => {
    write('sg_roles.yml', 'r:\n  cluster_permission: ["*"]\n');
    const { status, stdout } = await run(['check', dir]);
    expect(stdout).to.include('sg_roles.yml:2: error').and.include('"cluster_permissions"');
    expect(status).to.equal(1);
  });

  it('passes "check" with a warning when two roles show more together than apart', async () => {
    const reading = (dls, fls) => ({
      index_permissions: [{ index_patterns: 'hr', allowed_actions: 'READ', dls, fls }],
    });
    const roles = { own: reading('{"term": {"team": "red"}}', []), directory: reading('', ['~salary']) };
    write('sg_roles.yml', JSON.stringify(roles));
    write('sg_internal_users.yml', 'ann: {password: secret, search_guard_roles: [own, directory]}');
    const { status, stdout } = await run(['check', dir]);
    expect(stdout).to.include('2 roles, 0 mappings, 1 user: 0 errors, 1 warning').and.include('directory');
    expect(status).to.equal(0);
  });
});

describe('searchwarden hash', () => {
  it('hashes a line of standard input, spaces included', async () => {
    expect(verifySync(' pässword ', (await run(['hash'], ' pässword \r\n')).stdout.trim())).to.equal(true);
  });

  it('refuses a password that bcrypt would cut', async () => {
    const { status, stdout, stderr } = await run(['hash'], 'x'.repeat(73));
    expect([status, stdout]).to.deep.equal([1, '']);
    expect(stderr).to.include('72 bytes');
  });
});

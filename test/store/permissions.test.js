import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { pino } from 'pino';
import { writeFiles } from '../../integration/support/sidecar.ts';
import { eventually, tempFolder } from '../../integration/support/system.ts';
import { readFolder } from '../../src/store/folder.ts';
import { LivePermissions } from '../../src/store/permissions.ts';
import { useFastClock } from '../support/clock.js';

const rolesFile = (name, description = 'a role') => ({
  'sg_roles.yml': { [name]: { description, cluster_permissions: ['SGS_CLUSTER_MONITOR'] } },
});

async function storedOf(files) {
  const { documents } = await readFolder(writeFiles(files));
  return documents.map((document) => ({ ...document, stored: true }));
}

describe('live permissions', () => {
  useFastClock();
  let permissions;
  let logged;
  afterEach(() => permissions?.close());

  async function open(folder) {
    logged = [];
    permissions = await LivePermissions.open(
      folder,
      pino({}, { write: (line) => logged.push(JSON.parse(line)) }),
    );
    return folder;
  }
  const role = (name) => permissions.current.config.policy.roles.get(name);

  it('refuse to start on a broken folder, and say where', async () => {
    const error = await open(writeFiles({ 'sg_roles.yml': 'a:\n  nonsense: 1\n' })).catch((thrown) => thrown);
    expect(error.message).to.include('sg_roles.yml:2');
  });

  it('keep the old roles whole while one file is broken, and apply the new once it is gone', async () => {
    const folder = await open(writeFiles(rolesFile('old')));
    const before = permissions.current;
    writeFiles({ 'sg_action_groups.yml': 'a: [', ...rolesFile('new') }, folder);
    await eventually(() => permissions.isStale);
    expect(permissions.current).to.equal(before);
    expect(logged.find(({ level }) => level === 50)).to.include({ file: 'sg_action_groups.yml' });

    rmSync(join(folder, 'sg_action_groups.yml'));
    await eventually(() => !permissions.isStale);
    expect([role('old'), role('new')?.name]).to.deep.equal([undefined, 'new']);
    expect(permissions.reloads.applied).to.equal(1);
  });

  it("follow a ConfigMap's symlink swap", async () => {
    const folder = tempFolder();
    const publish = (name) => {
      mkdirSync(join(folder, `..${name}`));
      writeFiles(rolesFile(name), join(folder, `..${name}`));
      symlinkSync(`..${name}`, join(folder, '..data_tmp'));
      renameSync(join(folder, '..data_tmp'), join(folder, '..data'));
    };
    publish('old');
    symlinkSync('..data/sg_roles.yml', join(folder, 'sg_roles.yml'));
    await open(folder);
    publish('new');
    await eventually(() => expect(role('new')).to.include({ name: 'new' }));
  });

  it('follow a file that the folder refers to', async () => {
    const elsewhere = writeFiles({ note: 'first' });
    await open(writeFiles(rolesFile('a', `#{file:${elsewhere}/note}`)));
    writeFiles({ note: 'second' }, elsewhere);
    await eventually(() => expect(role('a').description).to.equal('second'));
  });

  it('keep the old roles when the folder vanishes', async () => {
    rmSync(await open(writeFiles(rolesFile('old'))), { recursive: true });
    await eventually(() => permissions.isStale);
    expect(role('old')).to.include({ name: 'old' });
  });

  it('apply stored entries at once, never broken ones, and keep them across a reload', async () => {
    const folder = await open(writeFiles(rolesFile('old')));
    const stored = await storedOf(rolesFile('stored'));

    expect(permissions.preview(stored).config.policy.roles).to.include.keys('old', 'stored');
    expect(role('stored')).to.equal(undefined);
    expect(permissions.setStored(stored)).to.deep.equal([]);
    const applied = permissions.current;
    expect(permissions.setStored(await storedOf({ 'sg_roles.yml': { a: { nonsense: 1 } } }))).to.have.length(
      1,
    );
    expect(permissions.current).to.equal(applied);

    writeFiles(rolesFile('new'), folder);
    await eventually(() => expect(permissions.current.config.policy.roles).to.include.keys('new', 'stored'));
  });

  it('go on applying stored entries after a reload that could not be built', async () => {
    const folder = await open(writeFiles(rolesFile('old')));
    writeFiles({ 'searchwarden.yml': "impersonation: {a: ['/(/']}", ...rolesFile('new') }, folder);
    await eventually(() => permissions.isStale);
    expect(permissions.setStored(await storedOf(rolesFile('stored')))).to.deep.equal([]);
    expect(permissions.current.config.policy.roles)
      .to.include.keys('old', 'stored')
      .and.not.include.keys('new');
  });

  it('go on reloading after stored entries that made the compiler throw', async () => {
    const folder = await open(writeFiles(rolesFile('old')));
    const [document] = await storedOf(rolesFile('stored'));
    const faulty = Object.defineProperty({ ...document }, 'value', { get: () => expect.fail('a bug') });
    expect(permissions.setStored([faulty]).map(({ severity }) => severity)).to.deep.equal(['error']);
    writeFiles(rolesFile('new'), folder);
    await eventually(() => expect(role('new')).to.include({ name: 'new' }));
  });
});

import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { anyEngine, needsTool, ROOT, startSidecar, tempFolder, writeFiles } from '../support/index.ts';
import { run } from '../support/index.ts';

anyEngine('the package', (engine) => {
  needsTool('git');
  // As in a user's shell: `npm test` would pass on its own settings, and the checkout's tools.
  const outside = process.env.PATH.split(':').filter((folder) => !folder.includes('node_modules'));
  const env = {
    ...Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache))/.test(name)),
    ),
    PATH: outside.join(':'),
  };
  const npm = (cwd, ...args) =>
    run('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], { cwd, env });

  const sources = {
    async 'npm pack'() {
      const [clone, packed] = [tempFolder(), tempFolder()];
      await run('git', ['clone', '--quiet', ROOT, clone]);
      await npm(clone, 'pack', `--pack-destination=${packed}`);
      return `${packed}/${readdirSync(packed)[0]}`;
    },
    'a git URL': () => `git+file://${ROOT}`,
  };

  for (const [name, source] of Object.entries(sources)) {
    it(`serves when installed from ${name}`, async () => {
      const project = writeFiles({ 'package.json': {} });
      await npm(project, 'install', await source());
      expect(readdirSync(`${project}/node_modules`)).not.to.include('typescript');

      const sidecar = await startSidecar({
        command: [process.execPath, `${project}/node_modules/.bin/searchwarden`],
        folder: `${project}/node_modules/searchwarden/permissions/example`,
        upstream: engine,
      });
      const health = await sidecar.as('admin', 'admin-demo').get('/_cluster/health');
      expect(health.json).to.have.property('number_of_nodes', 1);
      expect(await sidecar.stop('SIGTERM')).to.equal(0);
    }).timeout(900_000);
  }
});

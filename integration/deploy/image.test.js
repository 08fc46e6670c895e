import { expect } from 'chai';
import { needsTool, ROOT } from '../support/index.ts';
import { builtImage } from './image.js';
import { run } from '../support/index.ts';

describe('the image', function () {
  this.timeout(900_000);
  needsTool('buildah');
  needsTool('hadolint');
  let image;
  const evaluate = async (code) =>
    JSON.parse(await run('buildah', image.argsFor({ command: ['node', '-p', `JSON.stringify(${code})`] })));

  before(async () => {
    image = await builtImage();
  });

  it('has a Dockerfile that hadolint accepts', async () => {
    expect(await run('hadolint', ['--no-color', `${ROOT}/Dockerfile`])).to.equal('');
  });

  it('runs as a user who is not root and owns none of its files', async () => {
    expect(await evaluate('process.getuid()')).to.equal(1000);
    const owners =
      "[...new Set(fs.readdirSync('/app', { recursive: true }).map((path) => fs.lstatSync(path).uid))]";
    expect(await evaluate(owners)).to.deep.equal([0]);
  });

  it('holds the build and the production packages, and no source or tools', async () => {
    const names = await evaluate("fs.readdirSync('/app')");
    expect(names).to.have.members(['LICENSE', 'bin', 'dist', 'node_modules', 'package.json', 'permissions']);
    const packages = await evaluate("fs.readdirSync('/app/node_modules')");
    expect(packages).to.include('express');
    for (const tool of ['typescript', 'mocha', 'node', 'vite']) expect(packages).not.to.include(tool);
  });

  it('runs the commands of searchwarden, and serves by default', async () => {
    const output = await run('buildah', image.argsFor({ args: ['check', 'permissions/example'] }));
    expect(output).to.include('0 errors');
    expect(image.config.Cmd).to.deep.equal(['serve']);
  });
});

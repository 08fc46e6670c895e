import { existsSync } from 'node:fs';
import { expect } from 'chai';
import { eachEngine, eventually, ROOT, startProcess, uniquePrefix } from './index.ts';

eachEngine('the launcher', (engine) => {
  const name = `${uniquePrefix('launcher')}notes`;

  it('gives an engine that stores and finds documents', async () => {
    await engine.must('POST', `/${name}/_bulk?refresh`, [{ index: {} }, { text: 'hello' }]);
    expect((await engine.get(`/${name}/_count?q=hello`)).json.count).to.equal(1);
    await engine.must('DELETE', `/${name}`);
  });

  it('allows snapshot repositories', async () => {
    const reply = await engine.put(`/_snapshot/${name}`, { type: 'fs', settings: { location: name } });
    expect(reply.status, reply.text).to.equal(200);
    await engine.must('DELETE', `/_snapshot/${name}`);
  });
});

describe('what a run starts', () => {
  const script = `
    import { startProcess, tempFolder } from './integration/support/system.ts';
    const listener = "require('http').createServer((_, reply) => reply.end()).listen(0, '127.0.0.1', function () { console.log(this.address().port) })";
    const server = await startProcess(process.execPath, ['-e', listener]);
    const folder = tempFolder();
    while (!server.output()) await new Promise((resolve) => setTimeout(resolve, 20));
    console.log(JSON.stringify({ folder, url: 'http://127.0.0.1:' + server.output().trim() }));`;

  for (const signal of ['SIGINT', 'SIGKILL']) {
    it(`is gone after ${signal}`, async () => {
      const run = await startProcess(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });
      const { folder, url } = await eventually(() => JSON.parse(run.output()));
      const answers = () => fetch(url).then(Boolean, () => false);
      expect(await answers()).to.equal(true);

      await run.stop(signal);
      await eventually(async () => !existsSync(folder) && !(await answers()));
    });
  }
});

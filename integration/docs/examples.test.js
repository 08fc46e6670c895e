// Runs the examples in the docs. A `json` block is part of the reply before it, and `…` stands for any text.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadCompany } from '../../scripts/demo-data.ts';
import { documented } from '../../test/api/openapi.js';
import { forgetStored, run } from '../management/support.js';
import { anyEngine, ROOT, startSidecar, tempFolder, writeFiles } from '../support/index.ts';

const PAGES = ['reference/management-api', 'reference/api-keys', 'guides/explain'];
const EXAMPLE = join(ROOT, 'permissions', 'example');

const patternOf = (text) =>
  new RegExp(
    `^${text
      .split(/\n?…\n?/)
      .map(RegExp.escape)
      .join('[^]*')}$`,
  );

function expectPart(actual, part, path) {
  if (typeof part === 'string') expect(actual, path).to.match(patternOf(part));
  else if (typeof part !== 'object') expect(actual, path).to.equal(part);
  else {
    if (Array.isArray(part)) expect(actual, path).to.have.length(part.length);
    for (const [key, member] of Object.entries(part)) expectPart(actual?.[key], member, `${path}.${key}`);
  }
}

anyEngine('the examples in the docs', (engine) => {
  let sidecar, reply;
  const remembered = {};
  const filled = (text) => text.replace(/<(etag|encoded|id)>/g, (_, name) => remembered[name]);

  const blocks = {
    async http(text) {
      const [, user, method, path, head, body] = /^(?:# as (\w+)\n)?(\w+) (\S+)\n((?:.+\n)*)\n?([^]*)$/.exec(
        text,
      );
      const headers = Object.fromEntries(Array.from(head.matchAll(/(.+?): (.+)/g), ([, ...pair]) => pair));
      const http = documented(user ? sidecar.as(user, `${user}-demo`) : sidecar);
      reply = await http.request(method, path, body || undefined, headers);
      expect(reply.status, reply.text).to.be.below(300);
      Object.assign(remembered, reply.json, { etag: reply.headers.etag });
    },
    json: (text) => expectPart(reply.json, JSON.parse(text), 'reply'),
    async console(text) {
      const [command, ...lines] = text.replace('http://localhost:9200', engine.url).trimEnd().split('\n');
      const { code, output } = await run(...command.split(' ').slice(2));
      expect(output.trimEnd()).to.match(patternOf(lines.join('\n')));
      expect(code).to.equal(0);
    },
    async yaml(text) {
      const dir = tempFolder();
      cpSync(EXAMPLE, dir, { recursive: true, filter: (path) => !path.endsWith('.test.yml') });
      writeFiles({ 'right.test.yml': text, 'wrong.test.yml': text.replace('[b]', '[a]') }, dir);
      const { output } = await run('test', dir, '--upstream', engine.url);
      expect(output).to.match(
        /wrong.test.yml:\d+: documents: expected \[a\], got \[b\]\s+3 passing, 1 failing/,
      );
      expect((await engine.get('/searchwarden-test-*')).json).to.deep.equal({});
    },
  };

  before(async () => {
    await Promise.all([forgetStored(engine), loadCompany(engine)]);
    sidecar = await startSidecar({ upstream: engine, folder: EXAMPLE });
  });
  after(async () => {
    await sidecar?.stop();
    await Promise.all([forgetStored(engine), engine.delete('/orders-current,orders-archive,employees')]);
    await engine.delete('/_data_stream/logs-shop');
    await engine.delete('/_index_template/logs-shop');
  });

  for (const page of PAGES) {
    it(`${page}.md`, async () => {
      const text = readFileSync(join(ROOT, 'docs', `${page}.md`), 'utf8');
      const found = [...text.matchAll(/^```(\w+)\n([^]*?)^```/gm)];
      expect(found).to.not.have.length(0);
      for (const [, language, block] of found) await blocks[language](filled(block));
    });
  }
});

// What an earlier release stored still opens, and what it offered is still there. See CONTRIBUTING.md.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { lacking, metricsIn, OFFERS } from './offers.js';
import { RELEASES, run, serve } from './rig.js';
import { needsEngine, ROOT, startEngine, tempFolder } from '../support/index.ts';

/** Today's reply, less the members that the release did not have. Documents count whole. */
function cutTo(frozen, reply, key) {
  if (key === '_source' || [frozen, reply].some((value) => typeof value !== 'object' || !value)) return reply;
  if (Array.isArray(reply)) return reply.map((item, at) => cutTo(frozen[at], item));
  return Object.fromEntries(
    Object.keys(frozen).map((name) => [name, cutTo(frozen[name], reply[name], name)]),
  );
}

async function load(engine, { pipelines, indices }) {
  for (const [id, pipeline] of Object.entries(pipelines))
    await engine.must('PUT', `/_ingest/pipeline/${id}`, pipeline);
  for (const [name, { definition, documents }] of Object.entries(indices)) {
    await engine.must('PUT', `/${name}`, definition);
    const lines = Object.entries(documents).flatMap(([_id, source]) => [{ index: { _id } }, source]);
    await engine.must('POST', `/${name}/_bulk?refresh`, lines);
  }
}

async function check(sidecar, { title, status, request, before, reply }) {
  // JSON has written an absent body as null.
  const send = (parts) => sidecar.send(...parts.map((part) => part ?? undefined));
  if (before) expect((await send(before)).status, title).to.equal(200);
  const found = await send(request);
  expect(found.status, `${title}: ${found.text}`).to.equal(status);
  if (reply) expect(cutTo(reply, found.json), title).to.eql(reply);
}

for (const release of readdirSync(RELEASES)) {
  const [offered, stored, setups] = ['offered', 'stored', 'setups'].map((file) =>
    JSON.parse(readFileSync(join(RELEASES, release, `${file}.json`))),
  );
  const example = join(RELEASES, release, 'example');

  describe(`what the release ${release} offered`, () => {
    for (const [group, list] of Object.entries(OFFERS)) {
      it(`is there: ${group}`, async () => {
        expect(Object.keys(offered[group]).length, 'frozen').to.be.above(0);
        expect(lacking(offered[group], await list(ROOT))).to.eql([]);
      });
    }

    it('is there: its example folder loads, and passes its policy tests', async () => {
      for (const command of ['check', 'test']) {
        const { code, output } = await run(ROOT, [command, example]);
        expect(code, output).to.equal(0);
      }
    });
  });

  describe(`what the release ${release} stored`, () => {
    needsEngine('opensearch');
    const [first] = Object.values(setups);
    let engine;

    before(async function () {
      this.timeout(0);
      engine = await startEngine('opensearch');
      await load(engine, stored);
    });
    after(() => engine?.stop());

    for (const [title, setup] of Object.entries(setups)) {
      describe(`with ${title}`, () => {
        let sidecar;
        before(async () => {
          sidecar = await serve(ROOT, engine, {
            files: { ...first.files, ...setup.files },
            time: stored.time,
          });
        });
        after(() => sidecar?.stop());

        for (const probe of setup.probes) it(probe.title, () => check(sidecar, probe));
        if (setup !== first) return;

        it('is all still there once the store has been written to', async () => {
          const entry = await sidecar.send('admin', 'PUT /_searchguard/api/roles/later', {});
          const key = await sidecar.send('admin', 'POST /_security/api_key', { name: 'later' });
          expect([entry.status, key.status]).to.eql([201, 200]);
          for (const probe of setup.probes) await check(sidecar, probe);
        });

        it('is served with the same metrics and labels', async () => {
          for (const probe of setup.probes) await check(sidecar, probe);
          expect(lacking(offered.metrics, metricsIn(await sidecar.metrics()))).to.eql([]);
        });
      });
    }

    it('can be exported', async () => {
      const folder = tempFolder();
      const { code, output } = await run(ROOT, ['export', folder, '--upstream', engine.url]);
      expect(code, output).to.equal(0);
      const tables = JSON.parse(stored.indices['.searchwarden'].documents.policy.value);
      expect(readdirSync(folder)).to.include.members(tables.map(([file]) => file));
    });
  });
}

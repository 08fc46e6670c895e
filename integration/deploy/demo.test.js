import { expect } from 'chai';
import { chosenEngines, client, eventually, ROOT, startProcess, untilReady } from '../support/index.ts';

for (const name of chosenEngines()) {
  describe(`the demo (${name})`, function () {
    this.timeout(900_000);
    let demo, url;
    const as = (user) => client(url).as(user, `${user}-demo`);
    const search = async (user, path) =>
      (await as(user).must('GET', path)).hits.hits.map((hit) => hit._source);

    before(async () => {
      demo = await startProcess(process.execPath, [`${ROOT}/scripts/demo.ts`, '--engine', name]);
      await untilReady('the demo', demo, () => demo.output().includes('Ctrl-C'), 600_000);
      url = demo.output().match(/http:\/\/[\d.:]+/)[0];
    });
    after('ends on Ctrl-C', async () => {
      expect(await demo.stop('SIGINT')).to.equal(0);
      await eventually(() =>
        client(url)
          .get('/')
          .then(
            () => false,
            () => true,
          ),
      );
    });

    it('shows one search as three users, and a refusal', () => {
      const [admin, sam, noor, refusal] = demo.output().split('\n\n').slice(2);
      expect(admin).to.include('ida@example.com').and.include('4000-1111-2222-0417').and.include('south');
      expect(sam).to.include('Tandem').and.not.include('south').and.not.include('4000');
      expect(noor).to.include('****-****-****-0417').and.not.include('@example').and.not.include('shipped');
      expect(refusal).to.include('403').and.include('employees');
    });

    it('prints curl lines that work', async () => {
      const lines = [...demo.output().matchAll(/curl -u (\w+):(\S+) 'http:\/\/[^/]+(.+?)'/g)];
      expect(lines).to.have.length(4);
      for (const [, user, password, path] of lines) await client(url).as(user, password).must('GET', path);
    });

    it('lets the shipper append to the stream but not read it, and support read it without addresses', async () => {
      const event = { '@timestamp': '2030-01-01T00:00:00Z', message: 'shipped' };
      const bulk = [{ create: {} }, { ...event, client_ip: '192.0.2.1' }];
      await as('shipper').must('POST', '/logs-shop/_bulk?refresh', bulk);
      expect((await as('shipper').get('/logs-shop/_search')).status).to.equal(403);
      expect(await search('noor', '/logs-shop/_search?q=message:shipped')).to.deep.equal([event]);
    });

    it('shows the people team its own index and nothing else', async () => {
      expect((await search('hana', '/*/_search')).map((row) => row.name)).to.have.members([
        'Sam',
        'Noor',
        'Hana',
      ]);
    });
  });
}

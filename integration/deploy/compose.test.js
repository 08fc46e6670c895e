import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { ROOT, startEngine, startSidecar } from '../support/index.ts';
import { run } from '../support/index.ts';

describe('the compose file', function () {
  this.timeout(900_000);
  const { services } = load(readFileSync(`${ROOT}/compose.yaml`, 'utf8'));
  let engine, sidecar;

  before(async () => {
    engine = await startEngine('elasticsearch');
    const { environment: env, volumes } = services.searchwarden;
    sidecar = await startSidecar({ upstream: engine, folder: `${ROOT}/${volumes[0].split(':')[0]}`, env });
  });
  after(() => Promise.all([sidecar?.stop(), engine?.stop()]));

  it('lets only Searchwarden reach the engine', () => {
    const onItsNetwork = Object.keys(services).filter((name) => services[name].networks?.includes('engine'));
    expect(onItsNetwork).to.deep.equal(['elasticsearch', 'searchwarden']);
    expect(services.elasticsearch.networks).to.deep.equal(['engine']);
    expect(services.elasticsearch).not.to.have.property('ports');
  });

  it('loads the sample data through the sidecar once, however often it starts', async () => {
    const script = services['sample-data'].command[1].replace('/source', ROOT);
    await run(process.execPath, [script, sidecar.url]);
    await run(process.execPath, [script, sidecar.url]);
    expect(await sidecar.as('sam', 'sam-demo').must('GET', '/orders/_count')).to.include({ count: 3 });
  });

  it('gives Kibana the password of its server user', async () => {
    const { ELASTICSEARCH_USERNAME: user, ELASTICSEARCH_PASSWORD: password } = services.kibana.environment;
    const { sg_roles } = await sidecar.as(user, password).must('GET', '/_searchguard/authinfo');
    expect(sg_roles).to.deep.equal(['SGS_KIBANA_SERVER']);
  });
});

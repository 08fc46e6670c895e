import { login } from './login.js';
import { replay } from './replay.js';
import { tenants } from './tenants.js';
import { useWorld } from './world.js';
import { eachEngine } from '../support/index.ts';

eachEngine('Kibana and Dashboards', (engine) => {
  const world = useWorld(engine);
  if (engine.name === 'elasticsearch') {
    describe("Kibana's traffic", () => replay(world, 'kibana'));
    describe('login mode', () => login(world));
  } else {
    describe("Dashboards' traffic", () => replay(world, 'opensearch-dashboards'));
    describe('tenants', () => tenants(world));
  }
});

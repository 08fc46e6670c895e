import { login } from './login.js';
import { useReplay } from './replay.js';
import { tenants } from './tenants.js';
import { useWorld } from './world.js';
import { eachEngine, onlyOn } from '../support/index.ts';

eachEngine('Kibana and Dashboards', (engine) => {
  const world = useWorld(engine);
  onlyOn(engine, 'elasticsearch', () => {
    useReplay(world, 'kibana');
    describe('login mode', () => login(world));
  });
  onlyOn(engine, 'opensearch', () => {
    useReplay(world, 'opensearch-dashboards');
    describe('tenants', () => tenants(world));
  });
});

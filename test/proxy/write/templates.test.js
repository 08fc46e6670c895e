import { expect } from 'chai';
import { simulateIndex } from '../../../src/proxy/write/templates.ts';

describe('the aliases that a template would give a new index', () => {
  const legacy = { logs: { index_patterns: ['logs-*'], aliases: { '{index}-of-{index}': {} } } };
  const engine = {
    fetch: async ({ path }) => ({
      status: 200,
      body: Buffer.from(JSON.stringify(path === '/_template' ? legacy : {})),
    }),
  };

  it('have its name in the place of every {index}', async () => {
    expect((await simulateIndex(engine, 'logs-1')).aliases).to.eql(['logs-1-of-logs-1']);
  });
});

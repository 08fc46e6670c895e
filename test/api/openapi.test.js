import { expect } from 'chai';
import { ROUTE_GROUPS } from '../../src/app/routes.ts';
import { document, operations, resolved } from './openapi.js';

/** The console's pages are files, not an API. */
const OUR_OWN = /^\/_searchwarden\/(?!console)/;

const rows = ROUTE_GROUPS.flatMap((group) =>
  group.routes.flatMap((route) =>
    route.paths.flatMap((path) =>
      route.methods.map((method) => ({
        route,
        name: `${method} ${path.replace(/\{_?(\w+)(\.\.\.)?\}/g, '{$1}')}`,
        needsEntry: ['Management', 'API keys'].includes(group.title) || OUR_OWN.test(path),
      })),
    ),
  ),
);
const nameOf = ({ method, path }) => `${method} ${path}`;

describe('docs/openapi.yml', () => {
  it('describes every route of our own', () => {
    const described = new Set(operations.map(nameOf));
    const missing = rows.filter(({ name, needsEntry }) => needsEntry && !described.has(name));
    expect(missing.map(({ name }) => name)).to.deep.equal([]);
  });

  it('describes only routes that exist, with their actions and parameters', () => {
    for (const operation of operations) {
      const name = nameOf(operation);
      const { route } = rows.find((row) => row.name === name) ?? expect.fail(`there is no route ${name}`);
      const inQuery = (operation.parameters ?? []).map(resolved).filter((each) => each.in === 'query');
      if (route.handle)
        expect(
          inQuery.map((each) => each.name),
          name,
        ).to.have.members(route.parameters ?? []);
      expect([operation['x-action'] ?? []].flat(), name).to.deep.equal(route.cluster ?? []);
      expect(operation, name).to.include.keys('summary', 'responses');
    }
  });

  it('refers only to what it defines', () => {
    expect(JSON.stringify(document, (_, node) => resolved(node))).to.not.include('$ref');
  });
});

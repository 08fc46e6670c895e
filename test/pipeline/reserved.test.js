import { expect } from 'chai';
import { withoutReserved } from '../../src/pipeline/reserved.ts';

async function sent(method, url, names) {
  const snapshot = { names: new Map(names.map((name) => [name, {}])) };
  const services = { catalog: { current: () => snapshot, check: () => snapshot } };
  const request = { method, url, headers: {}, body: { isPresent: false } };
  const match = url.startsWith('//') ? { route: { handle() {} }, path: '/{index}/_close' } : undefined;
  return withoutReserved(request, services, match).then(
    (passed) => decodeURIComponent(passed.url),
    (refusal) => refusal.status,
  );
}

describe("an administrator's wildcard", () => {
  const ALL = '?expand_wildcards=all&allow_no_indices=false';
  const STORED = ['logs', '.searchwarden'];
  for (const [name, method, path, names, expected] of [
    ['leaves out our indices', 'GET', '/_count', STORED, `/*,-.searchwarden*/_count${ALL}`],
    ['needs no exclusion before anything is stored', 'GET', '/_count', ['logs'], `/_count${ALL}`],
    ['is not made of an empty list', 'DELETE', '/,', STORED, 400],
    ['is not made of an empty name', 'POST', '//_close', STORED, 400],
    ['is not made of `_all` in a list', 'DELETE', '/logs,_all', STORED, 400],
    ['keeps an empty name for the engine to refuse', 'GET', '/,*', STORED, `/,*,-.searchwarden*${ALL}`],
  ]) {
    it(name, async () => expect(await sent(method, path + ALL, names)).to.equal(expected));
  }
});

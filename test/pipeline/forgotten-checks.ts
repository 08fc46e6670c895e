/** Handlers that forget a check. This file never runs: the type checker fails if one of them compiles. */
import type { Call, ClusterCall } from '../../src/pipeline/call.ts';
import type { Caller } from '../../src/pipeline/call.ts';
import { requireName } from '../../src/pipeline/names/allowed.ts';
import { lookUpName } from '../../src/pipeline/names/target.ts';
import { multiGetOf, multiSearchOf, pathTo } from '../../src/pipeline/outgoing.ts';
import { rows } from '../../src/pipeline/route.ts';
import type { View } from '../../src/policy/decision.ts';

export async function sendsUnchecked(call: Call): Promise<void> {
  const typed = call.variable('index');
  const { resource } = await lookUpName(call, typed);

  // @ts-expect-error: a path that is written by hand
  await call.send({ method: 'GET', path: `/${typed}/_search` });
  // @ts-expect-error: a route that reaches every index
  await call.send({ method: 'GET', path: '/_search' });
  // @ts-expect-error: a name that was looked up, but not judged
  pathTo([resource.name], '/_search');
  // @ts-expect-error: the user's own text, in the request's own path
  call.pathTo(typed);
  // @ts-expect-error: the user's own text, behind an empty list
  pathTo([], `/${typed}/_search`);
  // @ts-expect-error: in the body of an mget
  multiGetOf([{ _index: typed }], []);
  // @ts-expect-error: in the body of an msearch
  multiSearchOf([{ names: [typed], body: '{}' }]);

  const allowed = requireName(call, 'indices:data/read/search', resource);
  await call.send({ method: 'GET', path: pathTo([allowed.name], '/_search') });
}

const relay = (call: ClusterCall): ReturnType<Call['send']> =>
  call.send({ method: 'GET', path: call.path() });
// @ts-expect-error: a row with an index action, whose handler passes the user's path on
rows({}, { 'GET /_stats': { summary: 'All', action: 'indices:monitor/stats', handle: relay } });

// @ts-expect-error: a view that is changed outside `deriveView`
export const widened = ({ view }: Caller): View => ({ ...view, isAdministrator: true });

/** What someone can read and do, found by trying. It knows nothing of roles. */
import { once } from 'node:events';
import { get } from 'node:http';
import { API, INDEXES } from './world.js';

/** A masked value says only that the field is there. */
export function factsIn(hits, prefix, how = 'reads') {
  return hits.flatMap(({ _index, _id, _source }) =>
    Object.entries(_source).flatMap(([field, value]) => {
      const fact = `${how} ${_index.slice(prefix.length)}/${_id}.${field}`;
      return value === '***' ? fact : [fact, `${fact} in clear`];
    }),
  );
}

async function mayTail(url, headers) {
  const request = get(url, { headers, agent: false }).on('error', () => {});
  const [{ statusCode }] = await once(request, 'response');
  request.destroy();
  // An earlier tail may still count against the quota.
  return statusCode === 200 || statusCode === 429;
}

/** `headers` sign the person in. */
export async function abilitiesOf({ sidecar, prefix }, headers) {
  const facts = [];
  const attempt = async (method, path, body) => {
    const reply = await sidecar.request(method, path, body, headers);
    if (![200, 401, 403].includes(reply.status)) throw new Error(`${method} ${path}: ${reply.text}`);
    return reply.status === 200 && reply.json;
  };
  // A limit on the span of a search hides last week from the first, and not from the second.
  const ranges = { reads: { lte: 'now' }, 'looks back to': { lte: 'now-156h' } };
  for (const [how, range] of Object.entries(ranges)) {
    const found = await attempt('POST', `/${prefix}*/_search`, {
      size: 100,
      query: { range: { '@timestamp': range } },
    });
    facts.push(...factsIn(found?.hits?.hits ?? [], prefix, how));
  }
  if (await attempt('GET', `${API}/tenants`)) facts.push('manages');
  for (const index of INDEXES) {
    const name = prefix + index;
    if (await attempt('GET', `/${name}/_settings`)) facts.push(`administers ${index}`);
    // The body is read only for someone who may set them.
    if ((await sidecar.put(`/_searchwarden/logs/exclusion_filters/${name}`, {}, headers)).status === 400)
      facts.push(`drops logs of ${index}`);
    if (await mayTail(`${sidecar.url}/_searchwarden/tail?index=${name}`, headers))
      facts.push(`tails ${index}`);
  }
  return new Set(facts);
}

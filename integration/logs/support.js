import { once } from 'node:events';
import { get } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { eventually, PASSWORD } from '../support/index.ts';

export const TAIL = 'searchwarden:data/read/tail';

/** With `isPaused`, nothing is read until `read()`. A refusal has `json` in place of events. */
export async function openTail({ url }, user, parameters, { isPaused = false } = {}) {
  const address = `${url}/_searchwarden/tail?${new URLSearchParams(parameters)}`;
  const request = get(address, { auth: `${user}:${PASSWORD}`, agent: false }).on('error', () => {});
  const [response] = await once(request, 'response');
  const { statusCode: status, headers } = response;
  if (status !== 200) return { status, headers, json: JSON.parse(await text(response)), close() {} };

  const events = { hits: [], missed: [], end: [] };
  const read = () => {
    let name = 'hits';
    const lines = createInterface({ input: response }).on('error', () => {});
    lines.on('line', (line) => {
      if (line.startsWith('data: ')) events[name].push(JSON.parse(line.slice(6)));
      name = line.startsWith('event: ') ? line.slice(7) : 'hits';
    });
  };
  if (!isPaused) read();
  return {
    status,
    ...events,
    read,
    ids: () => events.hits.map(({ _id }) => _id),
    until: (count) => eventually(() => events.hits.length >= count || events.end.length > 0),
    closed: new Promise((resolve) => response.on('error', () => {}).on('close', resolve)),
    close: () => request.destroy(),
  };
}

/** Writes documents by id, and makes them searchable. */
export function put(engine, index, documents) {
  const lines = Object.entries(documents).flatMap(([_id, source]) => [{ index: { _id } }, source]);
  return engine.must('POST', `/${index}/_bulk?refresh`, lines);
}

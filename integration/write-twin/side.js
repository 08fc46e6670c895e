// Sends operations to one twin, under its own names.
import { basicLogin, encode } from '../support/client.ts';

const CONFINED = /^\/+(_bulk|_reindex|_aliases)$|^\/(_data_stream\/|_resolve\/index\/|,?(%3C|\.ds-)?)OWN-/;

export const urlOf = ({ path, parameters = [] }) =>
  parameters.length > 0 ? `${path}?${new URLSearchParams(parameters)}` : path;

/** Without a `user`, the pool must lead to the engine itself. */
export function sideOf(pool, { run, prefix, user }) {
  async function sendOnce(operation, pin) {
    const { method, path, body, items } = operation;
    if (!user && !CONFINED.test(path)) throw new Error(`${path} could reach the indices of other tests`);
    const filled = (text) =>
      text
        .replaceAll('OWN-', prefix)
        .replaceAll('RUN-', run)
        .replace(/"?SEQ_NO"?/g, pin?._seq_no ?? 99_999)
        .replace(/"?PRIMARY_TERM"?/g, pin?._primary_term ?? 1);
    const { payload, type } = encode(items?.flat() ?? body);
    const reply = await pool.request({
      method,
      path: filled(urlOf(operation)),
      headers: { 'content-type': type, authorization: user && basicLogin(user) },
      body: payload && filled(payload.toString()),
    });
    const text = (await reply.body.text()).replaceAll(prefix, 'OWN-').replaceAll(run, 'RUN-');
    return { status: reply.statusCode, body: text.startsWith('{') ? JSON.parse(text) : { text } };
  }

  /** The replies to a burst are given as the items of a bulk would be, in the order of their versions. */
  async function send(operation, pin) {
    if (operation.copies === undefined) return sendOnce(operation, pin);
    const replies = await Promise.all(Array.from({ length: operation.copies }, () => sendOnce(operation)));
    const items = replies
      .toSorted((a, b) => (a.body._version ?? 0) - (b.body._version ?? 0))
      .map(({ status, body }) => ({ index: { ...body, status } }));
    return { status: 200, body: { items } };
  }

  async function must(operation) {
    const { status, body } = await send(operation);
    if (status >= 300 || body.errors || body._shards?.failed > 0)
      throw new Error(`${operation.method} ${operation.path} gave ${status}: ${JSON.stringify(body)}`);
    return body;
  }

  return { send, must };
}

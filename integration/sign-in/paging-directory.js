import { once } from 'node:events';
import { createServer } from 'node:net';
import { BerReader, PagedResultsControl, ProtocolOperation as Operation } from 'ldapts';
import { GROUPS, PEOPLE } from './slapd.js';

function ber(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([tag, 0x82, body.length >> 8, body.length & 0xff]), body]);
}
const text = (value) => ber(0x04, value);
const sequence = (...parts) => ber(0x30, ...parts);
const success = (operation) => ber(operation, [0x0a, 1, 0], text(''), text(''));
const entry = (base, name, value) =>
  ber(
    Operation.LDAP_RES_SEARCH_ENTRY,
    text(`${name}=${value},${base}`),
    sequence(sequence(text(name), ber(0x31, text(value)))),
  );
const control = (cookie) =>
  ber(0xa0, sequence(text(PagedResultsControl.type), text(sequence([0x02, 1, 0], text(cookie)))));

/** Accepts any bind, and gives ada these pages of groups. Unlike slapd, Active Directory sends empty ones. */
export async function startPagingDirectory(pages) {
  function answers(operation, request) {
    const done = success(Operation.LDAP_RES_SEARCH);
    if (operation === Operation.LDAP_REQ_BIND) return [[success(Operation.LDAP_RES_BIND)]];
    if (operation !== Operation.LDAP_REQ_SEARCH) return [];
    if (!request.includes(GROUPS)) return [[entry(PEOPLE, 'uid', 'ada')], [done]];
    const at = Number(/page-(\d)/.exec(request)?.[1] ?? 0);
    const cookie = at + 1 < pages.length ? `page-${at + 1}` : '';
    return [...pages[at].map((name) => [entry(GROUPS, 'cn', name)]), [done, control(cookie)]];
  }
  const server = createServer((socket) =>
    socket
      .on('error', () => {})
      .on('data', (request) => {
        const reader = new BerReader(request);
        reader.readSequence();
        const id = [0x02, 1, reader.readInt()];
        for (const parts of answers(reader.peek(), request.toString('latin1')))
          socket.write(sequence(id, ...parts));
      }),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `ldap://127.0.0.1:${server.address().port}`, stop: () => server.close() };
}

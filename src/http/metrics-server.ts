import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Registry } from 'prom-client';
import { type Address, urlOf } from './address.ts';

/** Serves `/metrics` and `/live` for as long as the process runs. Resolves with its URL. */
export async function serveMetrics(address: Address, render: () => Promise<string>): Promise<string> {
  const server = createServer((request, response) => {
    const answer = (status: number, text: string): unknown =>
      response.writeHead(status, { 'content-type': Registry.PROMETHEUS_CONTENT_TYPE }).end(text);
    const path = request.url?.split('?', 1)[0];
    if (path === '/live') return answer(200, 'live\n');
    if (path !== '/metrics') return answer(404, 'try /metrics or /live\n');
    render().then(
      (text) => answer(200, text),
      (error: Error) => answer(503, `${error.message}\n`),
    );
  });
  await once(server.listen(address), 'listening');
  return urlOf(server.address() as AddressInfo, 'http');
}

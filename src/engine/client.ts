import { BaseConnection, Client, Transport } from '@elastic/elasticsearch';
import type { Engine } from './model.ts';

type Request = Parameters<BaseConnection['request']>[0];
type Options = Partial<Parameters<BaseConnection['request']>[1]>;

/** OpenSearch fails the product check, and Elasticsearch 8 does not know version 9's media types. */
class PlainTransport extends Transport {
  constructor(options: ConstructorParameters<typeof Transport>[0]) {
    super({ ...options, productCheck: undefined, vendoredHeaders: undefined });
  }
}

/** The official client on our own connections, so that it shares their failover, TLS and credentials. */
export function createClient(engine: Pick<Engine, 'fetch'>): Client {
  class EngineConnection extends BaseConnection {
    // The base class also promises a streamed reply, which housekeeping never asks for.
    override async request(request: Request, { signal, timeout }: Options): Promise<never> {
      const { method, path, querystring } = request;
      const { status, headers, body } = await engine.fetch({
        method,
        path: querystring ? `${path}?${querystring}` : path,
        headers: request.headers,
        body: request.body ?? undefined,
        repeatable: method === 'GET' || method === 'HEAD',
        signal: signal ?? (timeout ? AbortSignal.timeout(timeout) : undefined),
      });
      return { statusCode: status, headers, body } as never;
    }

    override async close(): Promise<void> {}
  }

  return new Client({
    node: 'http://engine.invalid',
    Connection: EngineConnection,
    Transport: PlainTransport,
    maxRetries: 0,
    enableMetaHeader: false,
    // Indices, roles and users may be called `__proto__`. The parser makes that an own key.
    disablePrototypePoisoningProtection: true,
  });
}

// Stands in for a Kubernetes Service: each new connection goes to the next of the endpoints, and stays there.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

export async function startService() {
  const endpoints = new Set();
  const open = new Map();
  let turn = 0;
  const server = createServer({ allowHalfOpen: true }, (client) => {
    const port = [...endpoints][turn++ % endpoints.size];
    const replica = connect({ port, host: '127.0.0.1', allowHalfOpen: true });
    open.set(client, port);
    for (const [from, to] of [
      [client, replica],
      [replica, client],
    ])
      from.on('error', () => to.resetAndDestroy()).pipe(to);
    client.on('close', () => open.delete(client));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: server.address().port,
    /** The ports of the replicas that are ready. */
    endpoints,
    connectionsTo: (port) => [...open.values()].filter((each) => each === port).length,
    stop() {
      server.close();
      for (const client of open.keys()) client.destroy();
    },
  };
}

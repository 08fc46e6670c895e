import { type ReactNode, useEffect, useState } from 'react';
import { eventsOf, path, send } from '../api.ts';
import type { Criteria, Hit } from '../model.ts';
import { Badge, Button, Empty, Failure, Notice } from '../ui/layout.tsx';
import { type Layout, LogLines } from '../ui/logs.tsx';
import { counted } from '../values.ts';

const MAX_LINES = 500;

export function Tail({
  criteria: { index, q, syntax },
  layout,
}: {
  criteria: Criteria;
  layout: Layout;
}): ReactNode {
  const [lines, setLines] = useState<[number, Hit][]>([]);
  const [missed, setMissed] = useState(0);
  const [state, setState] = useState<'connecting' | 'live' | Error>('connecting');
  const [reconnects, setReconnects] = useState(0);
  const url = path`_searchwarden/tail?index=${index}&q=${q}&syntax=${syntax}`;

  useEffect(() => {
    const controller = new AbortController();
    let count = 0;
    async function follow(): Promise<never> {
      const response = await send('GET', url, { signal: controller.signal });
      setState('live');
      for await (const events of eventsOf(response)) {
        const fresh = events
          .filter(({ name }) => !name)
          .map(({ data }): [number, Hit] => [++count, data as Hit])
          .reverse();
        setLines((old) => [...fresh, ...old].slice(0, MAX_LINES));
        for (const { name, data } of events) {
          if (name === 'missed') setMissed((old) => old + (data as { count: number }).count);
          if (name === 'end') throw new Error((data as { error: { reason: string } }).error.reason);
        }
      }
      throw new Error('The server closed the tail.');
    }
    setState('connecting');
    setLines([]);
    setMissed(0);
    follow().catch((error: Error) => controller.signal.aborted || setState(error));
    return () => controller.abort();
  }, [url, reconnects]);

  return (
    <>
      {state instanceof Error ? (
        <div className="failed">
          <Failure error={state} />
          <Button onClick={() => setReconnects(reconnects + 1)}>Reconnect</Button>
        </div>
      ) : (
        <p role="status">
          {state === 'live' ? <Badge tone="good">Live</Badge> : <Badge>Connecting…</Badge>}{' '}
          <span className="muted">The newest {MAX_LINES} lines are kept.</span>
        </p>
      )}
      {missed > 0 && <Notice tone="warning">Skipped {counted(missed, 'line')} to keep up.</Notice>}
      {lines.length > 0 ? (
        <LogLines lines={lines} {...layout} />
      ) : (
        state === 'live' && <Empty>Waiting for new documents.</Empty>
      )}
    </>
  );
}

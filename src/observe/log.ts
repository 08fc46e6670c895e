import { type Logger, pino } from 'pino';
import type { IncomingRequest } from '../pipeline/request.ts';
import type { RequestOutcome, Trace } from '../pipeline/trace.ts';

const MAX_PENDING_BYTES = 4 * 1024 * 1024;

/** JSON lines on standard error, which leaves standard output to the audit log. */
export function createLog(level: string): Logger {
  // A reader that is gone or stuck must neither stop the sidecar nor fill its memory.
  process.stderr.on('error', () => {});
  const write = (line: string): unknown =>
    process.stderr.writableLength < MAX_PENDING_BYTES && process.stderr.write(line);
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, { write });
}

/** The query string is left out, as it can hold a token. */
export function logRequest(
  log: Logger,
  request: IncomingRequest,
  trace: Trace,
  outcome: RequestOutcome,
): void {
  const { status } = outcome;
  const level = status >= 500 ? 'warn' : trace.refusals.length > 0 ? 'info' : 'debug';
  if (!log.isLevelEnabled(level)) return;
  const line = {
    'x-opaque-id': request.headers['x-opaque-id'],
    method: request.method,
    path: request.url.split('?', 1)[0],
    status,
    user: trace.user?.name,
    address: trace.address ?? request.address,
    reason: trace.refusals[0]?.message,
    ms: Number(outcome.milliseconds.toFixed(2)),
    own_ms: Number(outcome.ownMilliseconds.toFixed(2)),
  };
  log[level](line, 'request');
}

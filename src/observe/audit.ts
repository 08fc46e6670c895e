import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Logger } from 'pino';
import type { IncomingRequest } from '../pipeline/request.ts';
import type { Trace } from '../pipeline/trace.ts';
import type { AuditEvent, AuditLog, ConfigChange } from '../store/audit-log.ts';
import { eventsOf, requestFields, userFields } from './audit-events.ts';
import { AuditQueue } from './audit-queue.ts';
import type { Sink } from './audit-sinks.ts';

/** The audit log, in Search Guard's categories and field names. Without a sink it does nothing. */
export class Audit implements AuditLog {
  readonly #queue: AuditQueue | undefined;
  readonly #logsGranted: boolean;
  readonly #host = hostname();

  constructor(sink: Sink | undefined, logsGranted: boolean, log: Logger) {
    this.#queue = sink && new AuditQueue(sink, log);
    this.#logsGranted = logsGranted;
  }

  get written(): number {
    return this.#queue?.written ?? 0;
  }

  get lost(): number {
    return this.#queue?.lost ?? 0;
  }

  request(request: IncomingRequest, trace: Trace, status: number): void {
    if (!this.#queue || (trace.refusals.length === 0 && !this.#logsGranted)) return;
    const events = eventsOf(trace, this.#logsGranted);
    if (events.length === 0) return;
    const shared = requestFields(request, trace, status);
    for (const event of events) this.write({ ...event, ...shared });
  }

  configChange({ author, address, operation, type, name }: ConfigChange): void {
    this.write({
      audit_category: 'COMPLIANCE_INTERNAL_CONFIG_WRITE',
      ...userFields(author),
      audit_request_remote_address: address,
      audit_compliance_operation: operation,
      audit_trace_doc_types: [type],
      audit_trace_doc_id: name,
    });
  }

  write(event: AuditEvent): void {
    const line = {
      '@timestamp': new Date().toISOString(),
      ...event,
      audit_format_version: 4,
      audit_event_id: randomUUID(),
      audit_node_host_name: this.#host,
      audit_request_layer: 'REST',
      audit_request_origin: 'REST',
    };
    this.#queue?.add(`${JSON.stringify(line)}\n`);
  }

  async close(): Promise<void> {
    await this.#queue?.close();
  }
}

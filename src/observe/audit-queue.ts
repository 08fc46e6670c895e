import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Sink } from './audit-sinks.ts';

const MAX_QUEUED_BYTES = 8 * 1024 * 1024;
const RETRY_MILLISECONDS = 1000;
const CLOSE_MILLISECONDS = 3000;

/** Stands between requests and a sink, which may be slow or away. What does not fit is counted as lost. */
export class AuditQueue {
  written = 0;
  lost = 0;
  readonly #sink: Sink;
  readonly #log: Logger;
  readonly #lines: string[] = [];
  #bytes = 0;
  #draining: Promise<void> | undefined;
  #isTroubled = false;
  #isClosed = false;

  constructor(sink: Sink, log: Logger) {
    this.#sink = sink;
    this.#log = log;
  }

  add(line: string): void {
    if (this.#bytes + line.length > MAX_QUEUED_BYTES) {
      this.lost++;
      return this.#complain('its queue is full, and lines are being lost');
    }
    this.#lines.push(line);
    this.#bytes += line.length;
    this.#draining ??= this.#drain();
  }

  async close(): Promise<void> {
    await Promise.race([this.#draining, sleep(CLOSE_MILLISECONDS, undefined, { ref: false })]);
    this.#isClosed = true;
    if (this.#lines.length === 0) await this.#sink.close?.();
    else this.#log.error({ lines: this.#lines.length }, 'audit lines were lost at shutdown');
  }

  async #drain(): Promise<void> {
    while (this.#lines.length > 0 && !this.#isClosed) {
      let room = this.#sink.batchBytes;
      const beyond = this.#lines.findIndex((line) => (room -= line.length) < 0);
      const batch = this.#lines.slice(0, beyond < 0 ? undefined : Math.max(1, beyond));
      try {
        const rejected = await this.#sink.write(batch);
        for (const line of this.#lines.splice(0, batch.length)) this.#bytes -= line.length;
        this.written += batch.length - rejected;
        this.lost += rejected;
        if (rejected > 0) this.#complain('it rejects lines');
        else if (this.#lines.length === 0) this.#isTroubled = false;
      } catch (error) {
        this.#complain((error as Error).message);
        await sleep(RETRY_MILLISECONDS);
      }
    }
    if (!this.#isClosed) this.#draining = undefined;
  }

  /** Logs once, until the queue has been written out again. */
  #complain(cause: string): void {
    if (!this.#isTroubled) this.#log.error({ cause }, 'the audit log cannot be written');
    this.#isTroubled = true;
  }
}

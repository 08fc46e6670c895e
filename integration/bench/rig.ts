import { readFileSync, writeFileSync } from 'node:fs';
import { type Client, client } from '../support/client.ts';
import { chosenEngines, type EngineOptions, startEngine, urlVariable } from '../support/engine.ts';

/** The first engine that the tests would use: a running one if its variable is set, else a new one. */
export async function benchEngine(options?: EngineOptions): Promise<Client & { url: string }> {
  const [name = 'opensearch'] = chosenEngines();
  const url = process.env[urlVariable(name)];
  return url ? { ...client(url), url } : startEngine(name, options);
}

/** A process's resident memory on Linux: now (`VmRSS`) or at its peak (`VmHWM`). */
export function megabytesOf(pid: number, field: 'VmRSS' | 'VmHWM'): number {
  const kilobytes = new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  return Math.round(Number(kilobytes) / 1024);
}

export function resetPeak(pid: number): void {
  writeFileSync(`/proc/${pid}/clear_refs`, '5');
}

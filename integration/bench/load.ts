// Two ways to load a server: as fast as it answers, and at a set rate.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Pool } from 'undici';
import { basicLogin, encode } from '../support/client.ts';
import { writeFiles } from '../support/index.ts';
import type { Workload } from './workloads.ts';

const CONNECTIONS = 8;

function wireOf({ user, body }: Workload): { payload?: Uint8Array; headers: Record<string, string> } {
  const { payload, type = '' } = encode(body);
  return { payload, headers: { authorization: basicLogin(user), 'content-type': type } };
}

/** Requests a second. Any failure ends the run, since errors come cheap. */
export async function saturate(url: string, workload: Workload, seconds: number): Promise<number> {
  const { payload, headers } = wireOf(workload);
  const script = 'wrk.method = "POST"\nwrk.body = io.open("body", "rb"):read("*a")\n';
  const cwd = writeFiles({ body: payload, 'post.lua': script });
  const flags = ['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout', '60s', '-s', join(cwd, 'post.lua')];
  for (const [name, value] of Object.entries(headers)) flags.push('-H', `${name}: ${value}`);
  const { stdout } = await promisify(execFile)('wrk', [...flags, url + workload.path], { cwd });
  const rate = Number(/Requests\/sec:\s*(\S+)/.exec(stdout)?.[1]);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`wrk met failures:\n${stdout}`);
  if (!(rate > 0))
    throw new Error(`${workload.path} gave no reply in ${seconds} s: the rounds are too short`);
  // The requests that wrk left unanswered must not count against whoever is next.
  await sleep((1000 * CONNECTIONS) / rate);
  return rate;
}

/** Sends on schedule, answered or not, so that a stall shows in full. Gives each wait, in ms. */
export async function pace(
  url: string,
  workload: Workload,
  rate: number,
  seconds: number,
): Promise<number[]> {
  const { payload: body, headers } = wireOf(workload);
  const pool = new Pool(url, { connections: 32 });
  const waits: number[] = [];
  let failure: unknown;
  async function send(): Promise<void> {
    const sentAt = performance.now();
    const reply = await pool.request({ method: 'POST', path: workload.path, headers, body });
    if (reply.statusCode !== 200) throw new Error(`${reply.statusCode} ${await reply.body.text()}`);
    await reply.body.dump();
    waits.push(performance.now() - sentAt);
  }
  const start = performance.now();
  for (let sent = 0; sent < rate * seconds && !failure; sent++) {
    const early = start + (1000 * sent) / rate - performance.now();
    if (early > 0) await sleep(early);
    send().catch((error: unknown) => (failure ??= error));
  }
  await pool.close();
  if (failure) throw new Error(`${workload.path} failed under load`, { cause: failure });
  return waits;
}

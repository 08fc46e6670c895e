/**
 * To a process that starts, a lost store looks like a new one. So those that still hold its entries keep
 * a notice in the engine. It lapses once they have all stopped, or the store is repaired.
 */
import type { Engine } from '../engine/model.ts';
import type { Identities } from './copy.ts';
import { INDICES, OwnIndex } from './documents.ts';

const ID = 'loss';
const LIFE_MILLISECONDS = 10_000;
const RENEW_MILLISECONDS = 2000;

export interface Notice {
  readonly isCurrent: boolean;
  /** The identities of the indices that were lost. */
  readonly origins: Identities;
}

export async function readNotice(engine: Engine): Promise<Notice | undefined> {
  const found = await new OwnIndex(engine, INDICES.notice).read<Identities>(ID);
  return found && { isCurrent: (found.expires ?? 0) > Date.now(), origins: found.value };
}

export async function renewNotice(engine: Engine, origins: Identities): Promise<void> {
  const index = new OwnIndex(engine, INDICES.notice);
  const was = await index.read(ID);
  const expires = Date.now() + LIFE_MILLISECONDS;
  if (expires - (was?.expires ?? 0) > RENEW_MILLISECONDS)
    await index.write(ID, { value: origins, expires }, was);
}

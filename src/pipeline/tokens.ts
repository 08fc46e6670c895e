/** A plain engine serves a scroll, PIT or async id to anyone. Users get a sealed token in its place. */
import { forbidden } from '../common/refusal.ts';
import type { Caller, EngineCall } from './call.ts';

export type TokenKind = 'scroll' | 'pit' | 'async' | 'task' | 'cursor';

interface Sealed<Content> {
  readonly id: string;
  readonly owner: string;
  readonly content: Content;
}

function ownerOf({ user }: Caller): string {
  return JSON.stringify([user.domain, user.name]);
}

export function sealId<Content>(call: EngineCall, kind: TokenKind, id: string, content: Content): string {
  return call.sealer.seal(kind, { id, owner: ownerOf(call), content } satisfies Sealed<Content>);
}

/** Refuses a raw id, `_all`, and another user's token unless `anyOwner`. */
export function openId<Content>(
  call: EngineCall,
  kind: TokenKind,
  token: string,
  anyOwner = false,
): Sealed<Content> {
  const sealed = call.sealer.open<Sealed<Content>>(kind, token);
  if (sealed && (anyOwner || sealed.owner === ownerOf(call))) return sealed;
  throw forbidden(`this ${kind} id was not issued to user [${call.user.name}]`);
}

/** A plain engine serves a scroll, PIT or async id to anyone. Users get a sealed token in its place. */
import { hash } from 'node:crypto';
import type { IndexInfo } from '../catalog/model.ts';
import { forbidden, Refusal } from '../common/refusal.ts';
import type { Share } from '../policy/decision.ts';
import type { Locate, Place } from '../proxy/read/settle.ts';
import type { Step } from '../rewrite/search/aggregations.ts';
import type { SourceUse } from '../rewrite/source-form.ts';
import type { Call } from './call.ts';
import { SEARCH, sightOfShares } from './sight.ts';
import { requireName } from './target.ts';

export type TokenKind = 'scroll' | 'pit' | 'async' | 'task' | 'cursor';

interface Sealed<Content> {
  readonly id: string;
  readonly owner: string;
  readonly content: Content;
}

function ownerOf({ user }: Call): string {
  return JSON.stringify([user.domain, user.name]);
}

export function sealId<Content>(call: Call, kind: TokenKind, id: string, content: Content): string {
  return call.services.sealer.seal(kind, { id, owner: ownerOf(call), content } satisfies Sealed<Content>);
}

/** Refuses a raw id, `_all`, and another user's token unless `anyOwner`. */
export function openId<Content>(
  call: Call,
  kind: TokenKind,
  token: string,
  anyOwner = false,
): Sealed<Content> {
  const sealed = call.services.sealer.open<Sealed<Content>>(kind, token);
  if (sealed && (anyOwner || sealed.owner === ownerOf(call))) return sealed;
  throw forbidden(`this ${kind} id was not issued to user [${call.user.name}]`);
}

/** What any replica needs in order to go on with a search. */
export interface Begun {
  readonly indices: readonly string[];
  readonly isLoose: boolean;
  /** Of the permissions that it began under. Absent for a PIT, which is judged afresh at each use. */
  readonly digest?: string;
  readonly steps?: readonly Step[];
  readonly source?: SourceUse;
}

export function begunAt(call: Call, { indices, sight }: Place, steps?: readonly Step[]): Begun {
  const names = indices.map(({ name }) => name);
  const isLoose = sight.isLoose || names.length === 0;
  if (steps === undefined) return { indices: names, isLoose };
  return {
    indices: names,
    isLoose,
    steps,
    digest: digestOf(
      call,
      indices.map((index) => call.view.shareOf(SEARCH, index)),
    ),
  };
}

function digestOf({ view }: Call, shares: readonly Share[]): string {
  return hash('sha256', JSON.stringify([view.fingerprint, shares.map(({ key }) => key)]), 'base64url');
}

export function gone(why: string): Refusal {
  return new Refusal(404, 'search_context_missing_exception', `No search context found: ${why}`);
}

/** The place of a search that has begun, as the user may see it now. */
export function resumer(call: Call, begun: Begun, pit?: string): Locate {
  const { catalog } = call.services;
  return async () => {
    let snapshot = await catalog.current(begun.indices);
    if (begun.indices.some((name) => !snapshot.names.has(name))) snapshot = await catalog.check();
    const indices = begun.indices
      .map((name) => snapshot.names.get(name))
      .filter((index): index is IndexInfo => index?.kind === 'index');
    if (indices.length < begun.indices.length) throw gone('one of its indices has been deleted');
    if (begun.digest === undefined)
      for (const index of indices) requireName(call, SEARCH, index, 'the point in time');
    const shares = new Map(indices.map((index) => [index, call.view.shareOf(SEARCH, index)]));
    // A scroll or an async search has the filter of its start baked in.
    if (begun.digest !== undefined && begun.digest !== digestOf(call, [...shares.values()])) {
      throw gone('your permissions have changed since the search began');
    }
    return {
      snapshot,
      indices,
      names: [],
      path: '',
      pit,
      sight: await sightOfShares(call, snapshot, shares, begun.isLoose),
    };
  };
}

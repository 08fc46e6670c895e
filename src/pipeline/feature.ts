import { memoizeWeakly } from '../common/memo.ts';
import type { SignedIn } from '../identity/model.ts';
import type { View } from '../policy/decision.ts';
import type { Call, Caller } from './call.ts';
import type { Incoming, Permissions, Reply, Services, Trace } from './model.ts';
import type { OpenRoute, Route } from './route.ts';

/** One request on its way from sign-in to a route. */
export interface Passage extends Caller {
  readonly request: Incoming;
  readonly services: Services;
  readonly trace: Trace;
  /** Decide, but change nothing: where the request would be sent, `WouldSend` is thrown. */
  readonly dryRun: boolean;
  /** Who the same credentials are now, for a reply that lasts. Absent when the request is our own. */
  readonly signInAgain?: () => Promise<Caller>;
}

/** Takes a request the whole way: routing, decisions, the engine and the reply filter. Refusals are thrown. */
export type Pass = (passage: Passage) => Promise<Reply>;

/** A user, with a view of their own when it is not simply what their roles give. */
export type Vouched = SignedIn & { readonly view?: View };

/** A family of routes, with the places where it joins the one way through. */
export interface Feature {
  /** The heading of its routes in the docs. */
  readonly title: string;
  readonly routes: readonly (Route | OpenRoute)[];
  /** Sets up what it keeps while serving, and gives the way to release it. It must not wait for the engine. */
  start?(services: Services): () => void | Promise<void>;
  /** False until it has read, once, the state that requests are judged by. */
  isLoaded?(services: Services): boolean;
  /** Vouches for a request before the sign-in chain does. Gives undefined at once for one that is not its own. */
  identify?(request: Incoming, permissions: Permissions, services: Services): Promise<Vouched> | undefined;
  /** Before routing. It runs on every request, so it calls `next` at once for those that are not its own. */
  intercept?(passage: Passage, next: Pass): Promise<Reply>;
  /** Around each handler, likewise. */
  around?(call: Call, next: (call: Call) => Reply | Promise<Reply>): Reply | Promise<Reply>;
}

/** State that a feature keeps for one running server. */
export function perServer<State>(create: (services: Services) => State): (services: Services) => State {
  return memoizeWeakly(create);
}

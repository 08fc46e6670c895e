/**
 * What a handler gets, in steps: `Caller`, `EngineCall`, `Call`, `ClusterCall` and `ApiCall` each add to the one
 * before. A function asks for the first that has what it uses.
 */
import type { Settings } from '../formats/settings.ts';
import type { User } from '../identity/model.ts';
import type { View } from '../policy/decision.ts';
import type { SignedInRequest } from './authenticate.ts';
import { denial } from './names/denial.ts';
import type { Reply } from './reply.ts';
import type { Route } from './route.ts';
import type { Services } from './services.ts';
import type { Trace } from './trace.ts';

/** Serves a request of our own making, through all the stages after sign-in. */
export type Serve = (signedIn: SignedInRequest) => Promise<Reply>;

export interface CallParts extends SignedInRequest {
  readonly services: Services;
  readonly serve: Serve;
  readonly route: Route;
  readonly template: string;
  readonly variables: ReadonlyMap<string, string>;
  readonly parameters: Map<string, string>;
}

/** Enough to decide: who asks, what they may do, and where decisions are recorded. */
export class Caller {
  readonly user: User;
  readonly view: View;
  readonly trace: Trace;
  protected readonly parts: CallParts;

  constructor(parts: CallParts) {
    this.parts = parts;
    this.user = parts.user;
    this.view = parts.view;
    this.trace = parts.trace;
  }

  get settings(): Settings {
    return this.parts.permissions.config.settings;
  }

  /** All that the user's roles give. `view` is narrower under an API key with roles of its own. */
  get ownerView(): View {
    return this.parts.permissions.policy.viewOf(this.user, this.trace.address);
  }

  /** The same call with some parts replaced. */
  with(parts: Partial<CallParts>): this {
    return new (this.constructor as new (parts: CallParts) => this)({ ...this.parts, ...parts });
  }

  requireCluster(action: string): void {
    const decision = this.view.onCluster(action);
    this.trace.checks.push([{ action, decision }]);
    if (decision.kind === 'deny') throw denial(this.user, { action, decision });
  }
}

import type { Product } from '../engine/model.ts';
import type { Call } from './call.ts';
import type { Incoming, Reply, Services } from './model.ts';

interface Row {
  readonly methods: readonly string[];
  /**
   * `{name}` takes one segment, and a final `{name...}` the rest. A value that starts with `_` could be
   * read by the engine as another route, so only `_all` and variables spelled `{_name}` take one.
   */
  readonly paths: readonly string[];
  /** What a restricted user gets, in a few words, for the page of supported routes. */
  readonly summary: string;
}

/** One row of the route table. Dispatch, the docs and the coverage test all read it. */
export interface Route extends Row {
  /** Only in front of this engine. */
  readonly engine?: Product;
  /** Cluster actions, all checked before the handler runs. */
  readonly cluster?: readonly string[];
  /** The index action that the handler checks on the names in the request. */
  readonly action?: string;
  /** URL parameters besides `filter_path`, `pretty`, `human`, `error_trace` and `format`. Others are refused. */
  readonly parameters?: readonly string[];
  /** The handler runs for administrators too. On other routes they get the engine's own answer. */
  readonly forAdministrators?: boolean;
  /** The handler deals with `format`, `filter_path`, `pretty` and `Accept` itself. */
  readonly ownFormat?: boolean;
  /**
   * What it can change in the engine. Names and mappings are read again after `anything`, which is
   * assumed for every method but GET and HEAD.
   */
  readonly changes?: 'nothing' | 'documents' | 'anything';
  handle(call: Call): Reply | Promise<Reply>;
}

/** `route` is undefined for a request that has no row. */
export function mayChange(method: string, route: Pick<Route, 'changes'> | undefined): boolean {
  return method !== 'GET' && method !== 'HEAD' && route?.changes !== 'nothing';
}

/** A route that needs no sign-in. It lies under `/_searchguard/`, `/_searchwarden/` or `/_plugins/`. */
export interface OpenRoute extends Row {
  answer(
    request: Incoming,
    services: Services,
    variables: ReadonlyMap<string, string>,
  ): Reply | Promise<Reply>;
}

import { words } from '../common/lists.ts';
import type { Product } from '../engine/model.ts';
import type { ApiCall, Call, ClusterCall } from './call.ts';
import type { Reply } from './reply.ts';
import type { IncomingRequest } from './request.ts';
import type { ApiServices } from './services.ts';

export type Handler<Given> = (call: Given) => Reply | Promise<Reply>;

interface Details {
  /** What a restricted user gets, in a few words, for the page of supported routes. */
  readonly summary: string;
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
  /** The row matches only paths that fit this, and is tried before another row with the same paths. */
  readonly onlyIf?: RegExp;
}

interface Address {
  readonly methods: readonly string[];
  /**
   * `{name}` takes one segment, and a final `{name...}` the rest. A value that starts with `_` could be
   * read by the engine as another route, so only `_all` and variables spelled `{_name}` take one.
   */
  readonly paths: readonly string[];
}

/** One row of the route table. The pipeline, the docs and the coverage test all read it. */
export interface Route extends Address, Details {
  readonly handle: Handler<ApiCall>;
}

/** A route that needs no sign-in. */
export interface OpenRoute extends Address, Pick<Details, 'summary' | 'engine' | 'onlyIf'> {
  readonly answer: (
    request: IncomingRequest,
    services: ApiServices,
    variables: ReadonlyMap<string, string>,
  ) => Reply | Promise<Reply>;
}

/** The routes under one heading of the docs. */
export interface RouteGroup {
  readonly title: string;
  readonly routes: readonly (Route | OpenRoute)[];
}

export type ClusterRow = Partial<Details> & { action?: `cluster:${string}`; handle?: Handler<ClusterCall> };
/** Its handler cannot send the user's own path, but only one made of allowed names. */
type IndexRow = Partial<Details> & { action: string; handle: Handler<Call> };
export type ApiRow = Partial<Details> & { handle: Handler<ApiCall> };
export type OpenRow = Pick<OpenRoute, 'summary' | 'answer'>;

/**
 * The one way to write routes. A key is the methods and then the paths, as in `PUT POST /_template/{name}`.
 * `shared` fills in what a row leaves out, and adds to its parameters. Spaces may separate those too.
 */
export function rows<Row extends Partial<Details> = IndexRow | ClusterRow>(
  shared: Omit<ClusterRow, 'action'>,
  table: Readonly<Record<string, NoInfer<Row>>>,
): (Row extends OpenRow ? OpenRoute : Route)[] {
  return Object.entries(table).map(([line, row]) => {
    const { methods = [], paths = [] } = Object.groupBy(words(line), (word) =>
      word.startsWith('/') ? 'paths' : 'methods',
    );
    const parameters = [...(shared.parameters ?? []), ...(row.parameters ?? [])].flatMap(words);
    const route = { ...shared, ...row, methods, paths, parameters };
    if (!route.summary || !('answer' in route || route.handle)) throw new Error(`${line} is incomplete`);
    return route as never;
  });
}

/** `route` is undefined for a request that has no row. */
export function mayChange(method: string, route: Pick<Route, 'changes'> | undefined): boolean {
  return method !== 'GET' && method !== 'HEAD' && route?.changes !== 'nothing';
}

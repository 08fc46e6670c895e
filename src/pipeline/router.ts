import type { Product } from '../engine/model.ts';
import type { OpenRoute, Route } from './route.ts';

export interface Match<Row = Route> {
  readonly route: Row;
  /** The row's path that fitted. */
  readonly path: string;
  /** Still encoded. */
  readonly variables: ReadonlyMap<string, string>;
}

interface Node {
  readonly literals: Map<string, Node>;
  variable?: Node;
  rest?: Node;
  readonly rows: { route: Route | OpenRoute; path: string; parts: string[] }[];
}

const newNode = (): Node => ({ literals: new Map(), rows: [] });

export function segmentsOf(path: string): string[] {
  const segments = path.slice(1).split('/');
  if (segments.at(-1) === '') segments.pop();
  return segments;
}

/** Matches as the engines do: on undecoded segments, with literals before variables. */
export class Router {
  readonly routes: readonly (Route | OpenRoute)[];
  readonly #root = newNode();

  constructor(routes: readonly (Route | OpenRoute)[]) {
    this.routes = routes;
    for (const route of routes) for (const path of route.paths) this.#add(route, path);
  }

  match(
    method: string,
    segments: readonly string[],
    product: Product | undefined,
  ): Match<Route | OpenRoute> | undefined {
    const find = (node: Node | undefined, depth: number): Match<Route | OpenRoute> | undefined => {
      const segment = segments[depth];
      if (!node) return undefined;
      if (segment === undefined) return pick(node);
      return find(node.literals.get(segment), depth + 1) ?? find(node.variable, depth + 1) ?? pick(node.rest);
    };
    const pick = (node: Node | undefined): Match<Route | OpenRoute> | undefined => {
      for (const { route, path, parts } of node?.rows ?? []) {
        if (!route.methods.includes(method) || (route.engine ?? product) !== product) continue;
        if (route.onlyIf?.test(segments.join('/')) === false) continue;
        const variables = bind(parts, segments);
        if (variables) return { route, path, variables };
      }
      return undefined;
    };
    return find(this.#root, 0);
  }

  #add(route: Route | OpenRoute, path: string): void {
    const parts = segmentsOf(path);
    let node = this.#root;
    for (const part of parts) {
      if (part.endsWith('...}')) node = node.rest ??= newNode();
      else if (part.startsWith('{')) node = node.variable ??= newNode();
      else node = node.literals.get(part) ?? node.literals.set(part, newNode()).get(part) ?? node;
    }
    const clash = node.rows.find(
      ({ route: other }) =>
        other.methods.some((method) => route.methods.includes(method)) &&
        other.onlyIf === route.onlyIf &&
        (other.engine ?? route.engine) === (route.engine ?? other.engine),
    );
    if (clash) throw new Error(`the routes ${clash.path} and ${path} overlap`);
    node.rows[route.onlyIf ? 'unshift' : 'push']({ route, path, parts });
  }
}

export function variableName(part: string): string {
  return part.slice(part[1] === '_' ? 2 : 1, part.endsWith('...}') ? -4 : -1);
}

function bind(parts: readonly string[], segments: readonly string[]): Map<string, string> | undefined {
  const variables = new Map<string, string>();
  for (const [at, part] of parts.entries()) {
    if (!part.startsWith('{')) continue;
    const value = part.endsWith('...}') ? segments.slice(at).join('/') : (segments[at] ?? '');
    if (part[1] !== '_' && /^(_|%5f)/i.test(value) && !/^_all($|,|%2c)/i.test(value)) return undefined;
    variables.set(variableName(part), value);
  }
  return variables;
}

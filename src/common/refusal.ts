/** An answer that ends a request. It reaches the client in the engine's error shape. */
export class Refusal extends Error {
  readonly status: number;
  readonly type: string;
  readonly headers: Readonly<Record<string, string | string[]>>;

  constructor(status: number, type: string, reason: string, headers: Refusal['headers'] = {}) {
    super(reason);
    this.status = status;
    this.type = type;
    this.headers = headers;
  }

  /** The `error` member of a reply, or of one item in a bulk, mget or msearch. */
  get error(): { root_cause: { type: string; reason: string }[]; type: string; reason: string } {
    const cause = this.describe();
    return { root_cause: [cause], ...cause };
  }

  protected describe(): { type: string; reason: string } {
    return { type: this.type, reason: this.message };
  }
}

/** The engine's own 404, which clients recognise by its extra members. */
export class NoSuchIndex extends Refusal {
  readonly #index: string;

  constructor(index: string) {
    super(404, 'index_not_found_exception', `no such index [${index}]`);
    this.#index = index;
  }

  protected override describe(): { type: string; reason: string } {
    const details = { index: this.#index, 'resource.id': this.#index, 'resource.type': 'index_or_alias' };
    return { ...super.describe(), ...details };
  }
}

export function malformed(reason: string, type = 'illegal_argument_exception'): Refusal {
  return new Refusal(400, type, reason);
}

export function invalid(problem: string): Refusal {
  return malformed(`Validation Failed: 1: ${problem};`, 'action_request_validation_exception');
}

export function forbidden(reason: string): Refusal {
  return new Refusal(403, 'security_exception', reason);
}

/** For what cannot be answered exactly under the user's rules. */
export function unsupported(what: string, instead: string): Refusal {
  return forbidden(`${what} is not available with your permissions; ${instead}`);
}

/** Temporary trouble is never a 403, since shippers drop those events. */
export function unavailable(reason: string): Refusal {
  return new Refusal(503, 'service_unavailable_exception', reason, { 'retry-after': '1' });
}

/** Runs one item of a multi-request, so that its refusal fails that item alone. */
export async function orRefusal<T>(work: () => T | Promise<T>): Promise<T | Refusal> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Refusal && error.status < 500) return error;
    throw error;
  }
}

/** As `orRefusal`, for work that does not wait, and so meets no temporary trouble. */
export function orRefusalSync<T>(work: () => T): T | Refusal {
  try {
    return work();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

export function notFound(reason: string): Refusal {
  return new Refusal(404, 'resource_not_found_exception', reason);
}

/** The items of a multi-request that were not refused. */
export function withoutRefusals<Item>(items: Iterable<Item | Refusal>): Item[] {
  return [...items].filter((item): item is Item => !(item instanceof Refusal));
}

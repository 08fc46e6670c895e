/** A mistake in the options or files. The operator gets its message, without a stack. */
export class StartError extends Error {}

export function orStartError<Result>(what: string, pending: Promise<Result>): Promise<Result> {
  return pending.catch((error: Error) => Promise.reject(new StartError(`${what}: ${error.message}`)));
}

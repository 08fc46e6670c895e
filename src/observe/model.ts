/** How a request ended. Times run to the start of the reply. */
export interface RequestOutcome {
  readonly status: number;
  readonly milliseconds: number;
  /** Without the time spent waiting for the engine and for the client's body. */
  readonly ownMilliseconds: number;
}

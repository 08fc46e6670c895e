interface Quota {
  readonly key: string;
  readonly limit: number;
}

/** Charged to the first of its quotas that is not full. An amount of 0 only asks for room. */
export interface Need {
  readonly anyOf: readonly Quota[];
  readonly amount: number;
}

export interface Holding {
  readonly key: string;
  readonly id: string;
  readonly amount: number;
  readonly milliseconds: number;
}

/** Counts what users hold. None of its calls fails. */
export interface Quotas {
  /** Takes all or nothing, until it is released or this process ends. Gives the need that is full, or -1. */
  take(id: string, needs: readonly Need[]): Promise<number>;
  release(id: string): Promise<void>;
  /** For what outlasts a request. A holding of no time deletes the one before. */
  keep(holding: Holding): Promise<void>;
  close(): void;
}

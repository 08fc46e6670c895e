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
  /** Takes all or nothing, until `release` or the process ends. Returns the index of a full need, or -1. */
  take(id: string, needs: readonly Need[]): Promise<number>;
  release(id: string): Promise<void>;
  /** Holds an amount for a fixed time, beyond the request. With 0 milliseconds it deletes the holding. */
  keep(holding: Holding): Promise<void>;
  close(): void;
}

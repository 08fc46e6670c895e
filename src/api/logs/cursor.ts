/** How far a tail has read one shard. Sequence numbers can become searchable out of order, hence `#seen`. */
import type { JsonOut } from '../../common/json.ts';
import type { AllowedName } from '../../pipeline/names/allowed.ts';

const MAX_SEEN = 5000;

/** What the engine says of a shard, over all its copies. */
export interface Progress {
  /** Changes with every write and every refresh. */
  readonly signature: string;
  /** Every write up to this number is complete. */
  readonly checkpoint: number;
  readonly highest: number;
}

export class Cursor {
  readonly index: AllowedName;
  readonly shard: string;
  /** The signature of the progress at which the shard was last read to its end. */
  signature = '';
  #floor: number;
  #seen: number[] = [];
  #mark: Progress | undefined;

  constructor(index: AllowedName, shard: string, floor: number) {
    this.index = index;
    this.shard = shard;
    this.#floor = floor;
  }

  get unread(): JsonOut {
    const filter = [{ term: { _index: this.index } }, { range: { _seq_no: { gt: this.#floor } } }];
    return { bool: { filter, must_not: { terms: { _seq_no: this.#seen } } } };
  }

  /** `numbers` are the first of the unread, in order. `progress` is from before they were searched. */
  advance(numbers: readonly number[], progress: Progress): void {
    this.#seen = [...this.#seen, ...numbers].sort((a, b) => a - b);
    this.#mark ??= progress;
    // A search that found a write from after the mark also saw all that was complete by then, on whichever copy.
    if ((numbers.at(-1) ?? -1) > this.#mark.highest) {
      this.skipTo(this.#mark.checkpoint);
      this.#mark = progress;
    }
    this.skipTo(this.#seen.at(-MAX_SEEN) ?? -1);
  }

  skipTo(number: number): void {
    this.#floor = Math.max(this.#floor, number);
    this.#seen = this.#seen.filter((seen) => seen > this.#floor);
  }
}

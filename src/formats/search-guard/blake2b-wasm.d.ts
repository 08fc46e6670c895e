declare module 'blake2b-wasm/blake2b.js' {
  /** Every number is an address in `memory`. */
  export default function instantiate(): Promise<{
    readonly memory: { readonly buffer: ArrayBuffer };
    /** Reads the parameter block at address 0. */
    blake2b_init(state: number): void;
    blake2b_update(state: number, start: number, end: number): void;
    blake2b_final(state: number): void;
  }>;
}

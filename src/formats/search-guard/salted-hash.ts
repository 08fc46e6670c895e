/**
 * The plugins' default mask: BLAKE2b with a salt and a personalisation, which Node's own cannot take. It calls
 * the package's WebAssembly itself, hence the pinned version. Measured with two hashed fields: the reply filter
 * is 1.8 times as fast as through the package's wrapper.
 */
import instantiate from 'blake2b-wasm/blake2b.js';
import type { Mask } from '../../policy/model.ts';

const DIGEST_BYTES = 32;
const PIECE_BYTES = 64 << 10;
const HEX = Buffer.from('0123456789abcdef');
/** Addresses in its memory. The digest is part of the state. */
const [STATE, DIGEST, INPUT] = [64, 192, 512];

const wasm = await instantiate();
const memory = new Uint8Array(wasm.memory.buffer);

/** Salt and personalisation are 16 bytes each. */
export function saltedHash(salt: Buffer, personalisation: Buffer, prefix: string): Omit<Mask, 'key'> {
  // The parameter block: the digest's length, no key, a fanout and depth of 1, and then the two.
  const parameters = Buffer.concat([
    Buffer.of(DIGEST_BYTES, 0, 1, 1),
    Buffer.alloc(28),
    salt,
    personalisation,
  ]);
  const json = Buffer.from(JSON.stringify(prefix + '00'.repeat(DIGEST_BYTES)));
  const hexStart = json.length - 1 - 2 * DIGEST_BYTES;

  function toJson(value: Buffer): Buffer {
    memory.set(parameters);
    wasm.blake2b_init(STATE);
    for (let at = 0; at < value.length; at += PIECE_BYTES) {
      const piece = value.length > PIECE_BYTES ? value.subarray(at, at + PIECE_BYTES) : value;
      memory.set(piece, INPUT);
      wasm.blake2b_update(STATE, INPUT, INPUT + piece.length);
    }
    wasm.blake2b_final(STATE);
    for (let at = 0; at < DIGEST_BYTES; at++) {
      const byte = memory[DIGEST + at] ?? 0;
      json[hexStart + 2 * at] = HEX[byte >> 4] ?? 0;
      json[hexStart + 2 * at + 1] = HEX[byte & 15] ?? 0;
    }
    return json;
  }

  return {
    toJson,
    apply: (value) => prefix + toJson(Buffer.from(value)).toString('latin1', hexStart, json.length - 1),
  };
}

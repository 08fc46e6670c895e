import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';

const VERSION = 1;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const HEAD_BYTES = 1 + NONCE_BYTES + TAG_BYTES;

/** Encrypts and authenticates tokens, so that any replica with the same secret can trust them. */
export class Sealer {
  readonly #key: Buffer;

  constructor(secret: string | Buffer) {
    this.#key = Buffer.from(hkdfSync('sha256', secret, '', 'searchwarden sealed tokens', 32));
  }

  /** `purpose` is not stored: the token opens only for the same one. The result is safe in a URL. */
  seal(purpose: string, content: unknown): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.#key, nonce).setAAD(Buffer.from(purpose));
    const sealed = [cipher.update(deflateRawSync(JSON.stringify(content))), cipher.final()];
    return Buffer.concat([Buffer.of(VERSION), nonce, cipher.getAuthTag(), ...sealed]).toString('base64url');
  }

  /** Undefined for a token that is forged, damaged, or made for another purpose or with another secret. */
  open<Content>(purpose: string, token: string): Content | undefined {
    const bytes = Buffer.from(token, 'base64url');
    if (bytes.length <= HEAD_BYTES || bytes[0] !== VERSION) return undefined;
    const decipher = createDecipheriv('aes-256-gcm', this.#key, bytes.subarray(1, 1 + NONCE_BYTES))
      .setAAD(Buffer.from(purpose))
      .setAuthTag(bytes.subarray(1 + NONCE_BYTES, HEAD_BYTES));
    try {
      const packed = Buffer.concat([decipher.update(bytes.subarray(HEAD_BYTES)), decipher.final()]);
      return JSON.parse(inflateRawSync(packed).toString()) as Content;
    } catch {
      return undefined;
    }
  }
}

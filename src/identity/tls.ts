import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import type { Tls } from '../formats/sign-in/model.ts';

export function connectionOptions({ trustAll, verifyHostnames, ...files }: Tls): ConnectionOptions {
  return {
    ...files,
    rejectUnauthorized: !trustAll,
    checkServerIdentity: verifyHostnames ? checkServerIdentity : () => undefined,
  };
}

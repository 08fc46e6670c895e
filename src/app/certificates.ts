import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import type { Logger } from 'pino';
import { StartError } from '../common/start-error.ts';
import { Watcher } from '../store/watch.ts';

/** Paths of PEM files. */
interface CertificateFiles {
  readonly cert?: string;
  readonly key?: string;
  readonly ca?: string;
}

function load(files: CertificateFiles): SecureContextOptions {
  const [cert, key, ca] = [files.cert, files.key, files.ca].map((path) => {
    const text = path && readFileSync(path, 'utf8');
    if (path && !text?.includes('-----BEGIN ')) throw new Error(`${path} is not in PEM format`);
    return text;
  });
  // Both throw on what would otherwise fail only at the next handshake.
  if (ca) new X509Certificate(ca);
  createSecureContext({ cert, key, ca });
  return { cert, key, ca };
}

/** Hands over the certificates now, and again when they change. Broken ones leave the old in use. */
export function followCertificates(
  files: CertificateFiles,
  user: { useCertificates(tls: SecureContextOptions): void },
  log: Logger,
): Watcher {
  const paths = [files.cert, files.key, files.ca].filter((path) => path !== undefined);
  const watcher = new Watcher(
    () => paths,
    () => {
      try {
        user.useCertificates(load(files));
        log.info({ files: paths }, 'certificates reloaded');
      } catch (error) {
        log.error({ files: paths, cause: (error as Error).message }, 'certificates not reloaded');
      }
    },
  );
  try {
    user.useCertificates(load(files));
  } catch (error) {
    throw new StartError(`cannot use ${paths.join(', ')}: ${(error as Error).message}`);
  }
  return watcher;
}

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../support/index.ts';

/** A new certificate authority. Whatever it issues is valid for 127.0.0.1. */
export function createAuthority(openssl) {
  const folder = tempFolder();
  let serial = 0;
  function create(subject, ...options) {
    const [certFile, keyFile] = ['pem', 'key'].map((ending) => join(folder, `${serial}.${ending}`));
    serial++;
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -utf8'.split(' ');
    const files = ['-out', certFile, '-keyout', keyFile];
    execFileSync(openssl, [...request, '-subj', subject, ...files, ...options], { stdio: 'pipe' });
    return { certFile, keyFile, cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
  }
  const root = create('/CN=Test authority');
  const signedByRoot = ['-CA', root.certFile, '-CAkey', root.keyFile];
  const extensions = ['-addext', 'subjectAltName=IP:127.0.0.1', '-addext', 'basicConstraints=CA:FALSE'];
  return { ...root, issue: (subject) => create(subject, ...signedByRoot, ...extensions) };
}

/** Reads credentials out of a request. Nothing here checks them. */
import { isUtf8 } from 'node:buffer';
import { X509Certificate } from 'node:crypto';
import type { PeerCertificate } from 'node:tls';
import { memoizeWeakly } from '../common/memo.ts';
import type { Addresses, Frontend } from '../formats/sign-in/model.ts';
import type { RequestHead } from './model.ts';

/** What a frontend finds in a request, as it was sent. Equal texts mean equal credentials. */
export function credentialText(
  frontend: Frontend,
  request: RequestHead,
  from: Addresses,
): string | undefined {
  switch (frontend.type) {
    case 'basic':
      return afterScheme('basic ', request.headers.authorization);
    case 'jwt': {
      const value = rawHeader(request, frontend.header);
      const bare = frontend.header === 'authorization' ? undefined : value;
      return afterScheme('bearer ', value) ?? bare ?? parameter(request.url, frontend.urlParameter);
    }
    case 'trusted_origin':
      return from.peerIsTrusted ? JSON.stringify(headersUnder(frontend.attributePrefix, request)) : undefined;
    case 'clientcert':
      return request.certificate()?.fingerprint256;
    case 'anonymous':
      return '';
  }
}

export function parseBasic(text: string): { name: string; password: string } | undefined {
  if (!/^[A-Za-z\d+/]+={0,2}$/.test(text)) return undefined;
  const pair = decode(Buffer.from(text, 'base64'));
  const colon = pair.indexOf(':');
  return colon > 0 ? { name: pair.slice(0, colon), password: pair.slice(colon + 1) } : undefined;
}

export function rawHeader({ headers }: RequestHead, name: string): string | undefined {
  const value = Object.hasOwn(headers, name) ? headers[name] : undefined;
  return Array.isArray(value) ? value.join(', ') : value;
}

export function headerText(request: RequestHead, name: string): string | undefined {
  const value = rawHeader(request, name.toLowerCase());
  return value && decode(Buffer.from(value, 'latin1'));
}

/** The headers whose names start with `prefix`, keyed by the rest of the name. */
export function headersUnder(prefix: string | undefined, request: RequestHead): Record<string, unknown> {
  if (prefix === undefined) return {};
  const names = Object.keys(request.headers).filter((name) => name.startsWith(prefix));
  return Object.fromEntries(names.map((name) => [name.slice(prefix.length), headerText(request, name)]));
}

/** As RFC 2253 and the plugins write it: `CN=ada,OU=ops,O=Example`. */
export const subjectOf = memoizeWeakly((certificate: PeerCertificate): string => {
  // Node gives undefined for an empty subject.
  const lines = (new X509Certificate(certificate.raw).subject as string | undefined) ?? '';
  return lines.split('\n').reverse().join(',').replaceAll(' + ', '+');
});

/** Names each value `attr.<source>.<name>`, which roles can use without a `user_mapping`. */
export function prefixed(source: string, values: Readonly<Record<string, unknown>>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [`attr.${source}.${name}`, value]));
}

/** Ignores case, spacing and Unicode form, as a directory does when it compares names. */
export function foldName(name: string): string {
  return name
    .normalize('NFKC')
    .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .trim();
}

function afterScheme(scheme: string, value: string | undefined): string | undefined {
  return value?.slice(0, scheme.length).toLowerCase() === scheme
    ? value.slice(scheme.length).trim()
    : undefined;
}

function parameter(url: string, name: string | undefined): string | undefined {
  if (name === undefined || !url.includes('?')) return undefined;
  return new URLSearchParams(url.slice(url.indexOf('?'))).get(name) ?? undefined;
}

/** Clients disagree on the encoding of headers. */
function decode(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

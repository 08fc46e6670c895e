import { isIP, SocketAddress } from 'node:net';
import { LRUCache } from 'lru-cache';
import type { Addresses, Network } from '../formats/sign-in/model.ts';
import { rawHeader } from './credentials.ts';
import { type RequestHead, SignInRefusal } from './model.ts';

interface CheckedAddresses extends Addresses {
  readonly isAdmitted: boolean;
  readonly isBlocked: boolean;
}

/** Works out where requests come from, and what the network rules and blocks say of it. */
export function createAddressCheck(
  network: Network,
  isBlocked: ((address: string) => boolean) | undefined,
): (request: RequestHead) => CheckedAddresses {
  const known = new LRUCache<string, CheckedAddresses>({
    max: 10_000,
    maxSize: 1 << 20,
    sizeCalculation: (_, key) => key.length + 1,
  });

  function judge(address: string, forwarded: string): CheckedAddresses {
    const peer = canonical(address) ?? address;
    const peerIsTrusted = network.isTrustedProxy?.(peer) ?? false;
    const from = { peer, peerIsTrusted, client: peerIsTrusted && forwarded ? clientIn(forwarded) : peer };
    return {
      ...from,
      isAdmitted: network.admits?.(from) ?? true,
      isBlocked: isBlocked?.(from.client) ?? false,
    };
  }

  /** The rightmost address that is not a trusted proxy. The client could have forged any to its left. */
  function clientIn(forwarded: string): string {
    let client: string | undefined;
    for (const hop of forwarded.split(',').reverse()) {
      client = canonical(hop.trim().replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2'));
      if (client === undefined || !network.isTrustedProxy?.(client)) break;
    }
    if (client !== undefined) return client;
    throw new SignInRefusal('BAD_HEADERS', 400, `the header [${network.clientHeader}] must list addresses`);
  }

  return (request) => {
    const forwarded = (network.isTrustedProxy && rawHeader(request, network.clientHeader)) ?? '';
    const key = forwarded === '' ? request.address : `${request.address} ${forwarded}`;
    let checked = known.get(key);
    if (checked === undefined) known.set(key, (checked = judge(request.address, forwarded)));
    return checked;
  };
}

/** One spelling for each address, so that neither a block nor the throttle can be spelled around. */
function canonical(address: string): string | undefined {
  const version = isIP(address);
  if (version !== 6) return version === 4 ? address : undefined;
  return new SocketAddress({ address, family: 'ipv6' }).address.replace(/^::ffff:(?=\d+\.)/, '');
}

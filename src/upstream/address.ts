import type { Socket } from 'node:net';
import { UserError } from '../core/errors';
import { lanAddresses } from '../tls/lan-addresses';

const THIS_MACHINE = ['localhost', '127.0.0.1', '::1', '0.0.0.0'];

/** The path stays as it was sent, where `URL` would normalise it. */
export function splitAbsoluteUrl(url: string): { origin: URL; path: string } {
  const [, start = '', rest = ''] = /^(https?:\/\/[^/?#\\@]+)([/?].*)?$/is.exec(url) ?? [];
  if (!URL.canParse(start))
    throw new UserError('The proxy needs a URL such as http://api.test/users, with no user name or password.', 400);
  return { origin: new URL(start), path: rest.startsWith('/') ? rest : `/${rest}` };
}

/** An IPv6 address comes without its brackets. */
export function hostnameOf({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, '');
}

export function portOf({ port, protocol }: URL): number {
  return Number(port || (protocol === 'https:' ? 443 : 80));
}

/** Whether `origin` names the very port that this connection came to. */
export function isOwnAddress(origin: URL, { localPort, localAddress }: Socket): boolean {
  if (portOf(origin) !== localPort) return false;
  return [...THIS_MACHINE, localAddress, ...lanAddresses()].includes(hostnameOf(origin));
}

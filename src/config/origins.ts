// The one notion of "the developer's own page". Such a page may write files, use the proxy's credentials and see why
// a request failed. Any page may call ordinary mocks.

import { isLoopback } from '../core/rules/loopback';
import { hostMatches } from '../core/rules/matcher';
import type { RequestView } from '../core/rules/types';
import { isListed } from './allowed-hosts';
import type { Config } from './config';

/** A page cannot set a `Sec-` header. The Playwright fixture sends this one with what it routes to us. */
export const ROUTED_HEADER = 'sec-mihawk-routed';

const PRIVATE_ADDRESS =
  /^(?:(?:10\.\d+|192\.168|172\.(?:1[6-9]|2\d|3[01])|169\.254|0\.0(?=\.0\.0))\.\d+\.\d+|\[(?:f[cd][\da-f]{2}|fe[89ab][\da-f]):.*\])$/;
/** Nobody can register these (RFC 6761, RFC 6762). */
const RESERVED_NAME = /\.(?:test|local)\.?$/;
/** An address, or a name such as a container's, which no public DNS can point at this machine. */
const NEVER_REBOUND = /^(?:[\d.]+|\[.*\]|[^.]*)$|\.(?:internal|home\.arpa)\.?$/;
const ORIGIN = /^(?:([a-z][\w+.-]*):\/\/)?([^/?#]*)/;

type Trusting = Pick<Config, 'origins' | 'controlAllow' | 'host'>;

/** What to list in `origins` if a request comes from another site's page, and else undefined. */
export function strangerBehind(headers: RequestView['headers'], config: Trusting): string | undefined {
  if (headers[ROUTED_HEADER] !== undefined) return undefined;
  const host = String(headers.host ?? '').toLowerCase();
  // A site can point its own name at this machine, and its requests are then same-origin in all but this.
  const isOurHost = NEVER_REBOUND.test(nameOf(host)) || nameOf(host) === config.host || isOwn(host, config);
  if (!isOurHost && !listed(config).some((entry) => hostMatches(nameOf(split(entry).host), nameOf(host))))
    return nameOf(host);
  const site = headers['sec-fetch-site'];
  if (site === 'same-origin' || site === 'none') return undefined;
  // An image, a script or a link sends no Origin.
  const page = headers.origin ?? headers.referer;
  if (page === undefined) return site === 'cross-site' ? 'null' : undefined;
  const from = split(String(page).toLowerCase());
  const fits = (entry: string): boolean => {
    const { scheme = from.scheme, host: wanted } = split(entry);
    return scheme === from.scheme && hostMatches(wanted, from.host);
  };
  if (from.host === host || isOwn(from.host, config) || listed(config).some(fits)) return undefined;
  return from.scheme ? `${from.scheme}://${from.host}` : from.host;
}

export function originsAdvice(stranger: string): string {
  const whose = stranger === 'null' ? 'a page that does not say its origin' : stranger;
  return `This request came through ${whose}. If that is yours, add "${stranger}" to "origins" in the config.`;
}

function isOwn(host: string, config: Trusting): boolean {
  const name = nameOf(host);
  return isLoopback(host) || PRIVATE_ADDRESS.test(name) || RESERVED_NAME.test(name) || isListed(host, config);
}

function listed({ origins = [] }: Trusting): string[] {
  return [origins].flat().map((entry) => entry.toLowerCase().replace(/^(http:.*):80\/?$|^(https:.*):443\/?$/, '$1$2'));
}

function split(origin: string): { scheme?: string; host: string } {
  const [, scheme, host = ''] = ORIGIN.exec(origin) ?? [];
  return { scheme, host };
}

function nameOf(host: string): string {
  return host.replace(/:\d*$/, '');
}

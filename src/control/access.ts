import type { IncomingMessage } from 'node:http';
import { isListed } from '../config/allowed-hosts';
import type { Config } from '../config/config';
import { UserError } from '../core/errors';
import { isLoopback } from '../core/rules/loopback';

const ADVICE =
  'To allow it, set "controlToken" and send it as a Bearer token, or list the address and host in "controlAllow".';

/** Its reply carries no CORS headers. */
export class AccessError extends UserError {}

/**
 * Control is for this machine. The Host check stops DNS rebinding, and the Origin check stops a foreign page from
 * using the developer's browser, which sends forms and simple requests with no preflight.
 */
export function requireAccess(
  req: IncomingMessage,
  config: Config,
  { checksPage = true, allowsLinks = false } = {},
): void {
  if (hasToken(req, config.controlToken)) return;
  const { headers } = req;
  const isAllowed = (host: string | undefined): boolean => isLoopback(host) || isListed(host, config);
  const refuse = (what: string): never => {
    throw new AccessError(`Control is not open to ${what}. ${ADVICE}`, 403);
  };
  const peer = req.socket.remoteAddress;
  if (!isAllowed(peer)) refuse(`the address ${peer}`);
  if (!checksPage) return;
  if (!isAllowed(headers.host)) refuse(`the host "${headers.host}"`);
  const page = allowsLinks ? headers.origin && pageOf(req) : pageOf(req);
  if (page !== undefined && !isAllowed(page)) refuse(`pages from "${page}"`);
}

/** The host of the page behind a request. An image or a link sends no Origin, but browsers still say that it is foreign. */
function pageOf({ headers }: IncomingMessage): string | undefined {
  const url =
    headers.origin ?? (headers['sec-fetch-site'] === 'cross-site' ? (headers.referer ?? 'another site') : undefined);
  return url !== undefined && /^https?:/.test(url) && URL.canParse(url) ? new URL(url).host : url;
}

function hasToken({ headers }: IncomingMessage, token: string | undefined): boolean {
  const given = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  if (!token || !given) return false;
  const { createHash, timingSafeEqual }: typeof import('node:crypto') = require('node:crypto');
  // Hashing makes the lengths equal, so that they give nothing away either.
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(token));
}

import { join } from 'node:path';
import { requireAccess } from '../../control/access';
import { OWN_PATH } from '../../control/paths';
import { packageRoot } from '../../files/package-root';
import { NO_BODY } from '../../reply/outgoing';
import type { Layer } from '../exchange';

const FILES = new Map([
  [`${OWN_PATH}/`, ['index.html', 'text/html; charset=utf-8']],
  [`${OWN_PATH}/app.js`, ['app.js', 'text/javascript; charset=utf-8']],
  [`${OWN_PATH}/app.css`, ['app.css', 'text/css; charset=utf-8']],
]);

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-cache',
};

export const dashboard: Layer = ({ exchange, req, request }, next) => {
  if (request.path === OWN_PATH)
    return exchange.answerWith(undefined, {
      head: { status: 302, headers: { location: `${OWN_PATH}/` } },
      body: NO_BODY,
    });
  const [name, type] = FILES.get(request.path) ?? [];
  if (!name) return next();
  exchange.allowsCors = false;
  // A page cannot be opened with a Bearer token, so these files, which hold no data, load and then ask for it.
  if (!exchange.config.controlToken) requireAccess(req, exchange.config, { allowsLinks: true });
  return exchange.answerWith(undefined, {
    head: { headers: HEADERS },
    body: { type, file: join(packageRoot, 'dist', 'dashboard', name) },
  });
};

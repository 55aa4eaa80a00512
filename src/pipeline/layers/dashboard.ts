import { join } from 'node:path';
import { requireAccess } from '../../control/access';
import { OWN_PATH } from '../../control/paths';
import { answered } from '../../core/outcome';
import { NO_BODY } from '../../core/reply/outgoing';
import { packageRoot } from '../../files/package-root';
import type { Layer } from '../context';
import { visitOf } from '../context';
import { chooseCors } from './cors';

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

export const dashboard: Layer = (ctx, next) => {
  if (ctx.path === OWN_PATH)
    return answered({ head: { status: 302, headers: { location: `${OWN_PATH}/` } }, body: NO_BODY });
  const [name, type] = FILES.get(ctx.path) ?? [];
  if (!name) return next();
  const { config } = visitOf(ctx);
  chooseCors(ctx, false);
  // A page cannot be opened with a Bearer token, so these files, which hold no data, load and then ask for it.
  if (!config.controlToken) requireAccess(ctx.req, config, { allowsLinks: true });
  return answered({ head: { headers: HEADERS }, body: { type, file: join(packageRoot, 'dist', 'dashboard', name) } });
};

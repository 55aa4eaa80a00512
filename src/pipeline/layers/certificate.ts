import { answered } from '../../core/outcome';
import { isForwardProxy } from '../../upstream/plan';
import type { Layer } from '../context';
import { visitOf } from '../context';

/** Lets a phone or a browser download the CA certificate that it must trust. */
export const certificate: Layer = async (ctx, next) => {
  if (ctx.req.url !== '/.cert/ca.crt') return next();
  const { server, config } = visitOf(ctx);
  // Intercepted hosts are signed by the local CA even where the port has the user's own, which then follows it.
  const local = isForwardProxy(config) ? (await (await import('../../tls/authority')).loadAuthority()).cert : undefined;
  const bytes = [...new Set([local, server.caCertificate])].join('');
  return bytes ? answered({ head: {}, body: { type: 'application/x-x509-ca-cert', bytes } }) : next();
};

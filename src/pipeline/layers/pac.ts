import { requireAccess } from '../../control/access';
import { OWN_PATH } from '../../control/paths';
import { UserError } from '../../core/errors';
import { answered } from '../../core/outcome';
import { isForwardProxy } from '../../upstream/plan';
import type { Layer } from '../context';
import { visitOf } from '../context';

export const PAC_PATH = `${OWN_PATH}/proxy.pac`;

/** A proxy auto-config file that sends every host but this machine through the forward proxy. */
export const pac: Layer = (ctx, next) => {
  const { req, request } = ctx;
  const { config } = visitOf(ctx);
  if (request.path !== PAC_PATH) return next();
  if (!isForwardProxy(config)) throw new UserError(`This is no forward proxy. Start it with --proxy '*'.`, 404);
  requireAccess(req, config);
  const address = /:\d+$/.test(request.host) ? request.host : `${request.host}:${request.secure ? 443 : 80}`;
  // No DIRECT to fall back on: with the proxy down, requests meant for mocks would reach the real hosts.
  const bytes = `function FindProxyForURL(url, host) {
  if (/^(localhost|127(\\.\\d+){3}|\\[?::1\\]?)$/.test(host)) return "DIRECT";
  return ${JSON.stringify(`${request.secure ? 'HTTPS' : 'PROXY'} ${address}`)};
}
`;
  return answered({ head: {}, body: { type: 'application/x-ns-proxy-autoconfig', bytes } });
};

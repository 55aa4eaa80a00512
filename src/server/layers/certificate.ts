import { isForwardProxy } from '../../upstream/plan';
import type { Exchange, Layer } from '../exchange';

/** Lets a phone or a browser download the CA certificate that it must trust. */
export const certificate: Layer = ({ exchange, req }, next) => {
  if (req.url !== '/.cert/ca.crt') return next();
  const { caCertificate } = exchange.engine;
  if (isForwardProxy(exchange.config)) return offerLocalAuthority(exchange);
  return caCertificate ? offer(exchange, caCertificate) : next();
};

/** Intercepted hosts are signed by the local CA even where the port has the user's own, which then follows it. */
async function offerLocalAuthority(exchange: Exchange): Promise<void> {
  const { cert } = await (await import('../../tls/authority')).loadAuthority();
  offer(exchange, [...new Set([cert, exchange.engine.caCertificate ?? cert])].join(''));
}

function offer(exchange: Exchange, bytes: string): true {
  return exchange.answerWith(undefined, { head: {}, body: { type: 'application/x-x509-ca-cert', bytes } });
}

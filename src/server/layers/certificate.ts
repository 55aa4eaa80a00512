import type { Layer } from '../exchange';

/** Lets a phone or a browser download the CA certificate that it must trust. */
export const certificate: Layer = ({ exchange, req }, next) => {
  const { caCertificate } = exchange.engine;
  if (!caCertificate || req.url !== '/.cert/ca.crt') return next();
  return exchange.answerWith(undefined, {
    head: {},
    body: { type: 'application/x-x509-ca-cert', bytes: caCertificate },
  });
};

import type { IncomingMessage } from 'node:http';
import type { Layer } from '../exchange';

/** A WebSocket handshake goes no further in: aliases and middleware are for HTTP. */
export const sockets: Layer = ({ exchange, req }, next) => {
  if (!(req as IncomingMessage & { upgrade: boolean }).upgrade || exchange.hosted) return next();
  exchange.isHandshake = true;
  return import('../sockets/answer').then(({ answerHandshake }) => answerHandshake(exchange));
};

import type { Layer } from '../context';
import { isHandshake } from '../context';

/** A WebSocket handshake goes no further in: aliases and middleware are for HTTP. */
export const sockets: Layer = (ctx, next) =>
  isHandshake(ctx) ? import('../sockets/answer').then(({ answerHandshake }) => answerHandshake(ctx)) : next();

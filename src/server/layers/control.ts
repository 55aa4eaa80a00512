import { requireAccess } from '../../control/access';
import { API_PATH } from '../../control/paths';
import { type Dialect, dialectAt } from '../../dialects/paths';
import { UserError } from '../../files/errors';
import { jsonOutgoing, NO_CONTENT } from '../../reply/outgoing';
import { callerOf, controlRequestOf } from '../control-call';
import type { Exchange, Layer } from '../exchange';
import { isPreflight } from './cors';

export const control: Layer = ({ exchange, req: { url = '' } }, next) => {
  if (url.startsWith(API_PATH)) return answerControl(exchange, loadApi);
  const load = dialectAt(url);
  return load ? answerDialect(exchange, load) : next();
};

async function loadApi(): Promise<Dialect> {
  return (await import('../../control/http-api')).answerApi;
}

async function answerControl(exchange: Exchange, load: () => Promise<Dialect>): Promise<void> {
  const { req } = exchange.ctx;
  exchange.allowsCors = false;
  requireAccess(req, exchange.config);
  // Whoever got this far may also call from a page.
  exchange.allowsCors = true;
  if (isPreflight(req)) {
    exchange.answerWith(undefined, NO_CONTENT);
    return;
  }
  const answer = await load();
  exchange.answerWith(undefined, await answer(callerOf(exchange), controlRequestOf(exchange)));
}

/** Other tools' clients look for an error's text in `message`. */
async function answerDialect(exchange: Exchange, load: () => Promise<Dialect>): Promise<void> {
  try {
    await answerControl(exchange, load);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    exchange.error = error;
    exchange.answerWith(undefined, jsonOutgoing(error.status, { message: error.message }));
  }
}

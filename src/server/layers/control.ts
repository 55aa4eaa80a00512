import { requireAccess } from '../../control/access';
import { API_PATH } from '../../control/paths';
import { NO_BODY } from '../../reply/outgoing';
import { callerOf, controlRequestOf } from '../control-call';
import type { Exchange, Layer } from '../exchange';
import { isPreflight } from './cors';

export const control: Layer = ({ exchange, req }, next) =>
  req.url?.startsWith(API_PATH) ? answerControl(exchange) : next();

async function answerControl(exchange: Exchange): Promise<void> {
  const { req } = exchange.ctx;
  exchange.allowsCors = false;
  requireAccess(req, exchange.config);
  // Whoever got this far may also call from a page.
  exchange.allowsCors = true;
  if (isPreflight(req)) {
    exchange.answerWith(undefined, { head: { status: 204 }, body: NO_BODY });
    return;
  }
  const { answerApi } = await import('../../control/http-api');
  exchange.answerWith(undefined, await answerApi(callerOf(exchange), controlRequestOf(exchange)));
}

import { OWN_PATH } from '../../control/paths';
import { answered } from '../../core/outcome';
import { jsonOutgoing } from '../../core/reply/outgoing';
import type { Layer } from '../context';
import { visitOf } from '../context';

/** For a load balancer. Anybody may ask, so it says nothing else. */
export const readiness: Layer = (ctx, next) => {
  if (ctx.path !== `${OWN_PATH}/ready`) return next();
  const { isDraining, store } = visitOf(ctx).server;
  const ready = !isDraining && store.shared?.isReady !== false;
  return answered(jsonOutgoing(ready ? 200 : 503, { ready }, { 'cache-control': 'no-store' }));
};

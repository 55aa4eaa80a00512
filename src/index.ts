export type { Options } from './config/schema';
export { connect } from './control/connect';
export type { Control, RuleHandle } from './control/types';
export { koaMiddleware, middleware } from './integrations/middleware';
export { startOriginal as default } from './integrations/original';
export type { MiddlewareOptions } from './integrations/overlay-options';
export type { Handler, Logic, MockRequest, ProxyOptions, Reply, Rule, When } from './rules/types';
export type { LoggedRequest } from './scope/logged-request';
export type { MockContext } from './server/exchange';
export { type Mihawk, startMihawk, validateConfig, validateRule } from './server/start';

export type { SocketHandler } from './streams/types';

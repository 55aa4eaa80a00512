export type { Options } from './config/schema';
export { connect } from './control/connect';
export type { Control, RuleHandle } from './control/types';
export type { Handler, Logic, MockRequest, ProxyOptions, Reply, Rule, When } from './core/rules/types';
export type { BrowserOptions } from './hosts/bundle/manifest';
export { koaMiddleware, middleware } from './hosts/middleware';
export type { MiddlewareOptions } from './hosts/overlay-options';
export { type Mihawk, startMihawk, validateConfig, validateRule } from './hosts/port/start';
export { startOriginal as default } from './original/start';
export type { MockContext } from './pipeline/context';
export type { LoggedRequest } from './store/logged-request';

export type { SocketHandler } from './streams/types';
export type { RouteTypes } from './types/api/folder';
export type { LogicFor } from './types/api/logic-for';
export type { TypedControl } from './types/api/typed-control';

export type { Options } from './config/schema';
export { connect } from './control/connect';
export type { Control, RuleHandle } from './control/types';
export { startOriginal as default } from './integrations/original';
export type { Handler, Logic, MockRequest, ProxyOptions, Reply, Rule, When } from './rules/types';
export type { LoggedRequest } from './scope/logged-request';
export type { MockContext } from './server/exchange';
export { type Mihawk, startMihawk, validateConfig, validateRule } from './server/start';

export type { Options } from './config/schema';
export { startOriginal as default } from './integrations/original';
export type { Handler, Logic, MockRequest, Reply, Rule, When } from './rules/types';
export type { MockContext } from './server/exchange';
export { type Mihawk, startMihawk } from './server/start';

import { requireScenario } from '../../core/routes/scenarios';
import type { RequestView } from '../../core/rules/types';
import { decodeLeniently } from '../../core/rules/url-path';
import type { Layer } from '../context';
import { visitOf } from '../context';
import { scopeOf } from './scope';

/** `x-mihawk-scenario` beats the scope's, for one request. An empty value means none. */
export const scenario: Layer = (ctx, next) => {
  const { request, req } = ctx;
  const [scope, { config, folder }] = [scopeOf(ctx), visitOf(ctx)];
  (request as RequestView).past = scope.past;
  const asked = req.headers['x-mihawk-scenario'] as string | undefined;
  request.scenario = asked === undefined ? scope.scenarioOr(config.scenario) : decodeLeniently(asked) || undefined;
  if (asked && request.scenario) requireScenario(folder, request.scenario, () => scope.rules.all());
  return next();
};

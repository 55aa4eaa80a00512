import { requireScenario } from '../../folder/scenarios';
import { decodeLeniently } from '../../rules/url-path';
import type { Layer } from '../exchange';

/** `x-mihawk-scenario` beats the scope's, for one request. An empty value means none. */
export const scenario: Layer = ({ exchange, req }, next) => {
  const { request, scope, config, folder } = exchange;
  const asked = req.headers['x-mihawk-scenario'] as string | undefined;
  request.scenario = asked === undefined ? scope.scenarioOr(config.scenario) : decodeLeniently(asked) || undefined;
  if (asked && request.scenario) requireScenario(folder, request.scenario, () => scope.rules.all());
  return next();
};

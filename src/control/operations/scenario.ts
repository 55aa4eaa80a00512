import * as z from 'zod/mini';
import type { JsonObject } from '../../core/json';
import { parseJson } from '../../core/json';
import { andThen } from '../../core/platform';
import { findRoute, routeKey, variantNamed } from '../../core/routes/picking';
import { knownScenarios, requireScenario } from '../../core/routes/scenarios';
import { stringifyData } from '../../core/rules/json-data';
import { objectOf, text } from '../../core/rules/validate';
import { type Caller, operation } from '../operation';
import { anObject } from '../shapes';
import { asJson } from '../transfer';

export interface ScenarioInfo {
  name: string | null;
  known: string[];
  /** The variants picked for single routes, such as `{"GET /users": "@empty"}`. */
  routes: Record<string, string>;
}

const scenarioShape = z.object({
  name: z.nullable(z.string()),
  known: z.array(z.string()),
  routes: z.record(z.string(), z.string()),
});

function describeScenario({ scope, backend }: Caller): ScenarioInfo {
  return {
    name: scope.scenarioOr(backend.config.scenario) ?? null,
    known: [...knownScenarios(backend.folder, scope.rules.all())],
    routes: Object.fromEntries([...scope.picks.values()].map(({ route, suffix }) => [route, suffix])),
  };
}

export const getScenario = operation({
  method: 'GET',
  path: 'scenario',
  summary: 'The active scenario, the known ones, and the variants picked for single routes',
  output: scenarioShape,
  run: describeScenario,
});

export const setScenario = operation({
  method: 'PUT',
  path: 'scenario',
  summary: 'Switch the scenario, or with "route" that route\'s variant; null clears',
  input: objectOf({ name: z.nullable(text('a name, or null')), route: text('a route such as "GET /users"') }, ['name']),
  output: scenarioShape,
  run(caller, { name, route }: { name: string | null; route?: string }): ScenarioInfo {
    const { scope, backend } = caller;
    if (route === undefined) {
      if (name) requireScenario(backend.folder, name, () => scope.rules.all());
      scope.scenario = name || null;
    } else if (name === null) {
      // By name first, since a route whose file has gone must still be clearable.
      const key = [...scope.picks].find(([, pick]) => pick.route === route)?.[0];
      scope.picks.delete(key ?? routeKey(findRoute(backend.folder, route)));
    } else {
      const found = findRoute(backend.folder, route);
      scope.picks.set(routeKey(found), { route: found.name, suffix: variantNamed(found.route, name).suffix });
    }
    return describeScenario(caller);
  },
});

function currentState({ scope, backend }: Caller) {
  const scenario = scope.scenarioOr(backend.config.scenario);
  return scope.stateIn(scenario, backend.folder.seeds(scenario));
}

export const getState = operation({
  method: 'GET',
  path: 'state',
  summary: 'The state of the active scenario',
  output: anObject,
  run: (caller) =>
    andThen(caller.backend.statefulRoutes(), () =>
      caller.backend.store.withState(caller.scope, () => asJson(currentState(caller).view())),
    ),
});

export const setState = operation({
  method: 'PUT',
  path: 'state',
  summary: 'Replace the state. A resource that is left out starts from its file again',
  input: z.record(z.string(), z.unknown(), 'an object'),
  output: anObject,
  run(caller, value: JsonObject): JsonObject {
    currentState(caller).replace(parseJson(stringifyData(value)) as JsonObject);
    return asJson(currentState(caller).view());
  },
});

export const resetState = operation({
  method: 'DELETE',
  path: 'state',
  summary: 'Put the state of the active scenario back to its seeds',
  run: (caller) => currentState(caller).clear(),
});

export const reset = operation({
  method: 'POST',
  path: 'reset',
  summary: 'Put rules, journal, scenario, state, settings and breakpoints back to the start',
  run: ({ scope }) => scope.reset(),
});

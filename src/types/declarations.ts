// The text of the declaration file.

import { knownScenarios } from '../core/routes/scenarios';
import type { MockFolder } from '../folder/folder';
import type { Contract } from '../openapi/contract';
import { type TypedRoute, typedRoutes } from './route-types';
import { SchemaTypes } from './schema-types';
import { stateMembers } from './state-types';
import { indented, keyText, type Member, objectText, quoted, unionText } from './syntax';

export interface Specs {
  all: Contract[];
  stateful: Contract[];
}

export const FIRST_LINE =
  '// Written by `mihawk types`. Commit it, and do not edit it: refine these types in types.ts beside it.';

/** The place of a path: the name of its route under ` GET`, and what lies below it under each segment. */
type Place = Map<string, Place | string>;

export function declarationsOf(folder: MockFolder, specs: Specs, hasRefinements: boolean): string {
  const sources = { folder, contracts: specs.all, types: new SchemaTypes() };
  const paths: Place = new Map();
  const routes = new Map<string, TypedRoute>();
  for (const route of typedRoutes(sources))
    if (!routes.has(route.name) && enter(paths, route)) routes.set(route.name, route);
  const state = stateMembers(sources, specs.stateful);
  const { declarations, complete } = sources.types.finish();
  const sorted = [...routes.values()].sort((a, b) => (orderOf(a) < orderOf(b) ? -1 : 1));
  const block = (name: string, members: Member[]): string => `${name} ${complete(objectText(members))}`;
  return `${[
    [FIRST_LINE, '/* eslint-disable */', '// biome-ignore-all lint: generated'].join('\n'),
    [
      "import type * as mihawk from 'mihawk';",
      hasRefinements ? "import type { Refinements } from './types.js';" : 'interface Refinements {}',
    ].join('\n'),
    ENTRIES,
    `export type Scenario = ${unionText(knownScenarios(folder).map(quoted))};`,
    block('interface Seeded', state),
    block(
      'interface Routes',
      sorted.map(({ name, members }) => ({ key: quoted(name), type: objectText(members) })),
    ),
    ...(declarations.length > 0 ? [`export namespace Spec {\n${declarations.map(indented).join('\n')}\n}`] : []),
    block('interface Methods', methodMembers(sorted)),
    block('interface Paths', placeMembers(paths)),
    'export {};',
  ].join('\n\n')}\n`;
}

const ENTRIES = `export type LogicFor<
  Route extends keyof Routes,
  Own extends mihawk.RouteTypes = {},
> = mihawk.LogicFor<Route, Own, Folder>;

export type TypedControl = mihawk.TypedControl<Folder>;

type OwnState = Refinements extends { state: infer Own } ? Own : {};
type RefinedState = { [Key in keyof Seeded as Exclude<Key, keyof OwnState>]: Seeded[Key] } & OwnState;
export interface State extends RefinedState {}

interface Folder {
  routes: Routes;
  paths: Paths;
  methods: Methods;
  state: State;
  scenario: Scenario;
  refinements: Refinements;
}

declare global {
  interface MihawkFolders {
    folder(): Folder;
  }
}`;

function orderOf({ name }: TypedRoute): string {
  return name.replace(/^(\S+) (.*)/s, '$2\0$1');
}

/** False for an operation or a rule whose place a file has, perhaps with other names for the params. */
function enter(paths: Place, { name, at, members }: TypedRoute): boolean {
  if (!at) return true;
  const segments = at.path.replace(/^\/|(?<=.)\/$/g, '').split('/');
  const rest = segments.findIndex((segment) => /^\*[^*]*\w$|\*\*/.test(segment));
  const keys = segments
    .slice(0, rest < 0 ? undefined : rest + 1)
    .map((segment, index) => (index === rest ? '*' : /[:*{(?]/.test(segment) ? ':' : segment));
  let place = paths;
  for (const key of at.host ? [`//${at.host}`, ...keys] : keys) {
    if (!(place.get(key) instanceof Map)) place.set(key, new Map());
    place = place.get(key) as Place;
  }
  if (!place.has(` ${at.method}`)) place.set(` ${at.method}`, name);
  // Two files, or `/a/{id}.json` and `/a/{id}.xml` in a spec, may differ in ways that a place does not show.
  const shapeOf = (route: string): string => route.replace(/:[\w$-]+/g, ':');
  const holder = place.get(` ${at.method}`) as string;
  return (
    holder === name ||
    (members.some(({ key }) => key === 'params') && (members[0]?.key === 'data' || shapeOf(holder) !== shapeOf(name)))
  );
}

function placeMembers(place: Place): Member[] {
  return [...place]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, below]) => ({
      // A number as a key would not be found by its text.
      key: /^\d/.test(key) ? quoted(key) : keyText(key),
      type: typeof below === 'string' ? quoted(below) : objectText(placeMembers(below)),
    }));
}

function methodMembers(routes: TypedRoute[]): Member[] {
  const places = routes.flatMap(({ at }) => at ?? []);
  return [...new Set(places.map(({ method }) => method))].sort().map((method) => ({
    key: keyText(method),
    type: unionText(
      places
        .filter((at) => at.method === method)
        .map(({ host, path }) => quoted(host ? `https://${host}${path}` : path)),
    ),
  }));
}

// Every route that the folder and the specs have, with its types.

import { listMocks } from '../core/graphql/endpoint';
import { type ListedRoute, variantsOf } from '../core/routes/listing';
import { routeName } from '../core/routes/picking';
import type { Variant } from '../core/routes/route-table';
import { completeVariant, type FileMock, isPlaceholder } from '../core/routes/selection';
import { paramNames } from '../core/routes/slots';
import { contentTypeOf, isTextType } from '../core/rules/media-types';
import type { MockFolder } from '../folder/folder';
import { type Contract, TEMPLATE_PARAM } from '../openapi/contract';
import { responseFor, usualResponse } from '../openapi/operations';
import { type Described, jsonSchemaIn, operationMembers } from './operation-types';
import type { SchemaTypes } from './schema-types';
import { keyText, type Member, objectText, quoted, unionText } from './syntax';
import { type Guide, typeOfValues } from './value-types';

export interface Sources {
  folder: MockFolder;
  contracts: Contract[];
  types: SchemaTypes;
}

export interface TypedRoute {
  name: string;
  /** Where a request reaches it. Absent for a variant's own logic, and for a GraphQL operation. */
  at?: { method: string; host?: string; path: string };
  members: Member[];
}

/** Stands for a param's value, and equals no literal segment. */
const ANY_VALUE = '\uE001';

/** Of two with one name, the first is the one that answers. */
export function typedRoutes(sources: Sources): TypedRoute[] {
  const { folder } = sources;
  // A mistyped URL leaves a placeholder, which must not become a route that tests may name.
  const listed = [...listMocks(folder)].filter(({ route }) =>
    variantsOf(route).some((variant) => variant.logic || !isPlaceholder(folder, variant)),
  );
  return [
    ...listed.flatMap((each) => fileRoutes(sources, each)),
    ...operationRoutes(sources),
    ...listed.flatMap((each) => resourceRoutes(folder, each)),
    ...ruleRoutes(folder),
  ];
}

export function operationOf({ contracts }: Sources, listed: ListedRoute): Described | undefined {
  if (listed.operation || listed.host) return undefined;
  return contracts.map((contract) => contract.match(listed.method, listed.fill(ANY_VALUE))).find(Boolean);
}

export function guideFor({ types }: Sources, described: Described | undefined, status?: number): Guide | undefined {
  if (!described) return undefined;
  const { contract, operation } = described;
  const schema = jsonSchemaIn(((status && responseFor(operation, status)) || usualResponse(operation))?.content);
  return schema ? { types, contract, schemas: [schema] } : undefined;
}

function fileRoutes(sources: Sources, listed: ListedRoute): TypedRoute[] {
  const { folder, types } = sources;
  const { route, directory, method, host, path, operation } = listed;
  const described = operationOf(sources, listed);
  const all = variantsOf(route).map((variant) => ({ variant, mock: completeVariant(folder, route, variant) }));
  const membersOf = (mocks: FileMock[]): Member[] => {
    const status = mocks[0]?.head.status;
    return [
      { key: 'data', type: dataText(folder, mocks, guideFor(sources, described, status)) },
      paramsMember(paramNames(`${directory.label}/${route.name}`)),
      ...(mocks[0]?.logic ? [{ key: 'logic', type: 'true' }] : []),
      ...(described ? operationMembers(types, described, status) : []),
    ];
  };
  const hasOwnLogic = ({ logic, suffix }: Variant): boolean => Boolean(logic && suffix);
  const suffixes = route.variants.flatMap(({ suffix }) => (suffix ? [suffix, suffix.slice(1)] : []));
  const variant = { key: 'variant', type: unionText(['', ...suffixes].map(quoted)) };
  return [
    {
      name: routeName(listed),
      at: operation ? undefined : { method, host, path },
      members: [...membersOf(typedTogether(all.map(({ mock }) => mock))), ...(suffixes.length > 0 ? [variant] : [])],
    },
    ...all
      .filter((each) => hasOwnLogic(each.variant))
      .map((each) => ({ name: routeName(listed) + each.variant.suffix, members: membersOf([each.mock]) })),
  ];
}

/** The variants that the route's logic runs over. Without logic, its successes, which are what a stub stands in for. */
function typedTogether(mocks: FileMock[]): FileMock[] {
  const logic = mocks[0]?.logic;
  if (logic) return mocks.filter((mock) => mock.logic === logic);
  const successes = mocks.filter(({ head, data }) => data && (head.status ?? 200) < 300);
  const alike = successes.filter((mock) => !mock.logic && mock.data?.role === successes[0]?.data?.role);
  return alike.length > 0 ? alike : mocks.slice(0, 1);
}

function dataText(folder: MockFolder, mocks: FileMock[], guide: Guide | undefined): string {
  const first = mocks.find(({ data }) => data)?.data;
  if (first?.role === 'content') return isTextType(contentTypeOf(first.extension || 'bin')) ? 'string' : 'Buffer';
  return first
    ? typeOfValues(
        mocks.map(({ data }) => (data ? folder.peek(data).value() : {})),
        guide,
      )
    : '{ [key: string]: any }';
}

function paramsMember(names: string[]): Member {
  return {
    key: 'params',
    type: objectText([...new Set(names)].map((name) => ({ key: keyText(name), type: 'string' }))),
  };
}

function operationRoutes({ contracts, types }: Sources): TypedRoute[] {
  return contracts.flatMap((contract) =>
    contract.operations.flatMap((operation) => {
      const members = operationMembers(types, { contract, operation }, undefined);
      return operation.bases.map((base) => {
        const names = [...(base + operation.template).matchAll(TEMPLATE_PARAM)].map((found) => found[1] as string);
        const path = (base + operation.template).replace(TEMPLATE_PARAM, ':$1');
        return routeAt({ method: operation.method, path }, [paramsMember(names), ...members]);
      });
    }),
  );
}

function resourceRoutes(folder: MockFolder, { route, host, path, method }: ListedRoute): TypedRoute[] {
  const { resource, data } =
    route.plain && method === 'GET' ? completeVariant(folder, route, route.plain) : ({} as FileMock);
  if (!resource || data?.role !== 'json') return [];
  const list = path.replace(/\/$/, '');
  const value = folder.peek(data).value();
  if (!Array.isArray(value) && !resource.list)
    return ['POST', 'PUT', 'PATCH'].map((each) => routeAt({ method: each, host, path }, []));
  const members = Array.isArray(value) ? [{ key: 'data', type: typeOfValues(value) }] : [];
  return [
    routeAt({ method: 'POST', host, path }, members),
    ...['GET', 'PUT', 'PATCH', 'DELETE'].map((each) =>
      routeAt({ method: each, host, path: `${list}/:${/:id\b/.test(list) ? 'itemId' : 'id'}` }, members),
    ),
  ];
}

/** These have no types, but a test may name their paths. */
function ruleRoutes(folder: MockFolder): TypedRoute[] {
  const ofRules = folder.rules.value.set.all().map(({ matcher }) => matcher.route());
  const ofAliases = folder.aliases.value.map(({ glob }) => {
    const [, method = 'ANY', path = glob] = /^([^\s/]+) (.*)$/.exec(glob) ?? [];
    return { method: method === '*' ? 'ANY' : method.toUpperCase(), path };
  });
  return [...ofRules, ...ofAliases]
    .filter(({ path }) => path.startsWith('/'))
    .flatMap((at) => at.method.split(',').map((method) => routeAt({ ...at, method }, [])));
}

function routeAt(at: NonNullable<TypedRoute['at']>, members: Member[]): TypedRoute {
  return { name: `${at.method} ${at.host ?? ''}${at.path}`, at, members };
}

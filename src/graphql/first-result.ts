import {
  type GraphQLInputType,
  getNullableType,
  isInputObjectType,
  isListType,
  isNonNullType,
  typeFromAST,
} from 'graphql';
import type { JsonObject } from '../core/json';
import type { Limits } from '../core/limits';
import type { Endpoint } from '../core/routes/folder';
import type { MockFolder } from '../folder/folder';
import { renderResult } from '../folder/templates';
import { complete } from './complete';
import { operationNamed } from './documents';
import { leafValue } from './generated/leaves';
import { prepare } from './prepare';
import { schemaOf } from './schemas';
import { placeholderFor } from './skeleton';

/** For `mihawk new`: as much of an operation's result as the app's documents and the schema tell. */
export function firstResult(folder: MockFolder, endpoint: Endpoint, name: string, limits: Limits): string {
  const text = operationNamed(folder, endpoint, name);
  const { schema } = schemaOf(folder, endpoint);
  const prepared =
    schema && text ? prepare(schema, text, name, someVariables(folder, endpoint, text, limits), limits) : undefined;
  if (!prepared || 'errors' in prepared) return placeholderFor({ name, text, variables: {} }, limits);
  return renderResult(complete(prepared, {}, limits).result.data);
}

/** Those that an operation cannot do without. */
export function someVariables(folder: MockFolder, endpoint: Endpoint, text: string, limits: Limits): JsonObject {
  const { schema } = schemaOf(folder, endpoint);
  const parsed = prepare(undefined, text, undefined, {}, limits);
  if (!schema || 'errors' in parsed) return {};
  const needed = (parsed.operation.variableDefinitions ?? []).map(({ variable, type }): [string, unknown] => [
    variable.name.value,
    typeFromAST(schema, type),
  ]);
  return valuesFor(needed, 0);
}

function valuesFor(fields: [name: string, type: unknown][], depth: number): JsonObject {
  const valueFor = (name: string, type: GraphQLInputType): unknown => {
    const bare = getNullableType(type);
    if (isListType(bare)) return [];
    if (!isInputObjectType(bare)) return leafValue(bare, { name, owner: '', nth: 0 });
    return depth > 8
      ? {}
      : valuesFor(
          Object.values(bare.getFields()).map((field) => [field.name, field.type]),
          depth + 1,
        );
  };
  return Object.fromEntries(
    fields
      .filter(([, type]) => isNonNullType(type))
      .map(([name, type]) => [name, valueFor(name, type as GraphQLInputType)]),
  );
}

import type { GraphQLSchema } from 'graphql';
import type { Checker } from '../core/graphql/runtime';
import type { Limits } from '../core/limits';
import { complete } from './complete';
import { prepare } from './prepare';

export function checkerWith(schema: GraphQLSchema | undefined, limits: Limits, brokenSchema?: Error): Checker {
  return {
    hasSchema: schema !== undefined,
    brokenSchema: schema ? undefined : brokenSchema,
    check(text, name, given) {
      const prepared = prepare(schema, text, name, given, limits);
      if ('errors' in prepared) return prepared;
      const { operation, variables, spelt } = prepared;
      const { operation: kind, selectionSet } = operation;
      const isPing =
        kind === 'query' &&
        selectionSet.selections.every(
          (each) => each.kind === 'Field' && !each.alias && each.name.value === '__typename',
        );
      return {
        kind,
        name: operation.name?.value,
        variables,
        spelt,
        key: operation,
        isPing,
        complete: schema && ((result) => complete(prepared, result, limits)),
      };
    },
  };
}

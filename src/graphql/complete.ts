// Fills in what a mock's result lacks, and cuts it to what was selected.

import { executeSync, type GraphQLObjectType } from 'graphql';
import { UserError } from '../core/errors';
import type { Completed, Result } from '../core/graphql/result';
import type { Limits } from '../core/limits';
import { Resolver } from './generated/resolver';
import type { Thing } from './generated/thing';
import { fragmentsIn } from './measure';
import { mistakesIn } from './mistakes';
import type { Prepared } from './prepare';

export function complete(
  { schema, document, operation, variables }: Prepared,
  given: Result,
  limits: Limits,
): Completed {
  const { data, errors: own, ...rest } = given;
  if (!schema || data === null || (data === undefined && own?.length)) return { result: given, mistakes: [] };
  const type = schema.getRootType(operation.operation) as GraphQLObjectType;
  const resolver = new Resolver(limits.graphqlValues);
  const executed = executeSync({
    schema,
    document,
    operationName: operation.name?.value,
    variableValues: variables,
    rootValue: { type, nth: 0, given: data, echo: {}, depth: 0 } satisfies Thing,
    fieldResolver: resolver.resolve,
    typeResolver: (thing: Thing) => thing.type.name,
  });
  if (resolver.isOverLimit)
    throw new UserError(
      `The query's lists would have over ${limits.graphqlValues} values, which is limits.graphqlValues. Ask for fewer, with first or limit.`,
    );
  const told = [own ?? []].flat();
  // A null that the mock explains with an error of its own needs no second one.
  const found = (executed.errors ?? []).filter(
    ({ message }) => told.length === 0 || !message.startsWith('Cannot return null'),
  );
  const errors = [...told, ...found.map((error) => ({ ...error.toJSON() }))];
  const mistakes = data ? mistakesIn(schema, data, type, [operation], fragmentsIn(document), told.length > 0) : [];
  return {
    result: { data: executed.data, ...(errors.length > 0 && { errors }), ...rest },
    mistakes: mistakes.map(({ text }) => text),
  };
}

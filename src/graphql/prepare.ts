// Parses and validates a request's document, once for each text.

import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  getOperationAST,
  getVariableValues,
  NoFragmentCyclesRule,
  type OperationDefinitionNode,
  OverlappingFieldsCanBeMergedRule,
  parse,
  buildSchema as schemaFromText,
  specifiedRules,
  validate,
  valueFromASTUntyped,
} from 'graphql';
import type { Errors } from '../core/graphql/runtime';
import type { JsonObject } from '../core/json';
import { stringifyJson } from '../core/json';
import type { Limits } from '../core/limits';
import { measure, tooDeep } from './measure';

export interface Prepared {
  schema: GraphQLSchema | undefined;
  document: DocumentNode;
  operation: OperationDefinitionNode;
  /** As they were sent, with the operation's defaults. */
  variables: JsonObject;
  /** Those that were sent, as JSON, where a result can depend on them. */
  spelt: string;
}

export interface Refused {
  errors: Errors;
}

type Read = { document: DocumentNode } | Refused;

const REMEMBERED_BYTES = 4 * 1024 * 1024;
/** Comparing fields pair by pair would take seconds above this. */
const MOST_FIELDS_COMPARED = 1000;
const TOKENS_PER_FIELD = 20;
/** One whole reply answers these too. */
export const INCREMENTAL = /^Unknown directive "@(defer|stream)"/;

const NO_SCHEMA = {};
const remembered = new WeakMap<object, { limits: Limits; bytes: number; byText: Map<string, Read> }>();
const lastGood = new WeakMap<OperationDefinitionNode, string>();
let anySchema: GraphQLSchema | undefined;

export function prepare(
  schema: GraphQLSchema | undefined,
  text: string,
  name: string | undefined,
  given: JsonObject,
  limits: Limits,
): Prepared | Refused {
  let known = remembered.get(schema ?? NO_SCHEMA);
  if (known?.limits !== limits || known.bytes > REMEMBERED_BYTES) {
    known = { limits, bytes: 0, byText: new Map() };
    remembered.set(schema ?? NO_SCHEMA, known);
  }
  let read = known.byText.get(text);
  if (!read) {
    read = readDocument(schema, text, limits);
    known.byText.set(text, read);
    known.bytes += text.length;
  }
  if ('errors' in read) return read;
  const { document } = read;
  const operation = getOperationAST(document, name);
  if (!operation)
    return refused(
      name
        ? `Unknown operation named "${name}".`
        : 'The document must have one operation, or the request an "operationName".',
      'OPERATION_RESOLUTION_FAILURE',
    );
  if (schema && !schema.getRootType(operation.operation))
    return refused(`The schema has no ${operation.operation}s.`, 'GRAPHQL_VALIDATION_FAILED');
  const { variableDefinitions = [] } = operation;
  const spelt = schema && variableDefinitions.length > 0 ? stringifyJson(given) : '';
  if (schema && spelt && lastGood.get(operation) !== spelt) {
    const { errors } = getVariableValues(schema, variableDefinitions, given, { maxErrors: 20 });
    if (errors) return withCode(errors, 'BAD_USER_INPUT');
    if (spelt.length < 1000) lastGood.set(operation, spelt);
  }
  let variables = given;
  for (const { variable, defaultValue } of variableDefinitions)
    if (defaultValue && !Object.hasOwn(given, variable.name.value))
      variables = { ...variables, [variable.name.value]: valueFromASTUntyped(defaultValue) };
  return { schema, document, operation, variables, spelt };
}

function readDocument(schema: GraphQLSchema | undefined, text: string, limits: Limits): Read {
  try {
    const document = parse(text, { maxTokens: limits.graphqlFields * TOKENS_PER_FIELD });
    const { fields, refusal } = measure(document, limits);
    if (refusal) return refused(refusal, 'QUERY_TOO_COMPLEX');
    const rules = specifiedRules.filter(
      (rule) => rule !== OverlappingFieldsCanBeMergedRule || fields <= MOST_FIELDS_COMPARED,
    );
    anySchema ??= schemaFromText('type Query { any: ID }');
    const errors = validate(schema ?? anySchema, document, schema ? rules : [NoFragmentCyclesRule], {
      maxErrors: 20,
    }).filter(({ message }) => !INCREMENTAL.test(message));
    return errors.length > 0 ? withCode(errors, 'GRAPHQL_VALIDATION_FAILED') : { document };
  } catch (error) {
    // The parser has run out of stack.
    if (!(error instanceof GraphQLError)) return refused(tooDeep(limits), 'QUERY_TOO_COMPLEX');
    if (!/ tokens\. /.test(error.message)) return withCode([error], 'GRAPHQL_PARSE_FAILED');
    return refused(
      `The query is longer than limits.graphqlFields, ${limits.graphqlFields}, allows.`,
      'QUERY_TOO_COMPLEX',
    );
  }
}

function refused(message: string, code: string): Refused {
  return { errors: [{ message, extensions: { code } }] };
}

function withCode(errors: readonly GraphQLError[], code: string): Refused {
  return { errors: errors.map((error) => ({ ...error.toJSON(), extensions: { code } })) };
}

// For `mihawk check`: the schema, the app's operations, and each file against both.

import {
  type DocumentNode,
  type GraphQLSchema,
  NoUndefinedVariablesRule,
  NoUnusedVariablesRule,
  specifiedRules,
  validate,
} from 'graphql';
import { isInUse, listOperations, ownerOf } from '../core/graphql/endpoint';
import { isScript } from '../core/graphql/result';
import { isPlainObject, type JsonObject, ownValue } from '../core/json';
import { didYouMean } from '../core/nearest';
import type { Endpoint } from '../core/routes/folder';
import { variantsOf } from '../core/routes/listing';
import { fileOf, type Route, type Variant } from '../core/routes/route-table';
import { isPlaceholder } from '../core/routes/selection';
import { FileError } from '../files/errors';
import { positionOfKey } from '../files/json-file';
import { attempt, errorFinding, type Finding, finding } from '../folder/finding';
import type { MockFolder } from '../folder/folder';
import { operationIn, readDocuments } from './documents';
import { fragmentsIn } from './measure';
import { mistakesIn } from './mistakes';
import { INCREMENTAL } from './prepare';
import { schemaOf } from './schemas';
import { fileErrorOf } from './sources';

/** A client may drop a variable along with a field of its own, or declare one on a fragment. */
const RULES = specifiedRules.filter((rule) => rule !== NoUnusedVariablesRule && rule !== NoUndefinedVariablesRule);

export function checkEndpoints(folder: MockFolder): Finding[] {
  return folder.endpoints
    .filter((endpoint) => isInUse(folder, endpoint))
    .flatMap((endpoint) => checkEndpoint(folder, endpoint));
}

function checkEndpoint(folder: MockFolder, endpoint: Endpoint): Finding[] {
  const owner = ownerOf(folder, endpoint)?.route.plain;
  if (owner)
    return [finding('note', fileOf(owner).path, `answers every operation, so nothing in ${endpoint.directory}/ does.`)];
  const { schema, error, warnings } = schemaOf(folder, endpoint);
  const { byName, errors } = readDocuments(folder, endpoint);
  const invalid = schema ? [...byName.values()].flatMap((document) => validate(schema, document, RULES)) : [];
  const findings: Finding[] = [
    ...[
      ...(error ? [error] : []),
      ...errors,
      ...invalid.filter(({ message }) => !INCREMENTAL.test(message)).map((each) => fileErrorOf(each, '')),
    ].map(errorFinding),
    ...warnings.map((problem): Finding => ({ level: 'warning', problem })),
  ];
  const seen = new Map<string, string>();
  for (const { operation: name, route, hasParams } of [...listOperations(folder)].filter(
    (listed) => listed.endpoint === endpoint,
  )) {
    const variants = variantsOf(route);
    const { path, label } = fileOf(variants[0] as Variant);
    if (seen.has(name))
      findings.push(finding('warning', path, `${seen.get(name)} is for the same operation, and is asked first.`));
    else seen.set(name, label);
    if (endpoint.documents && !hasParams && !byName.has(name) && name !== 'IntrospectionQuery')
      findings.push(
        finding('warning', path, `no document has an operation ${name}.${didYouMean(name, [...byName.keys()])}`),
      );
    for (const variant of schema ? variants : [])
      findings.push(...checkData(folder, schema as GraphQLSchema, byName.get(name), route, variant));
  }
  return findings;
}

function checkData(
  folder: MockFolder,
  schema: GraphQLSchema,
  document: DocumentNode | undefined,
  route: Route,
  variant: Variant,
): Finding[] {
  const { data: file } = variant;
  // A file that does not load is reported by the folder's own check.
  if (
    file?.role !== 'json' ||
    attempt(file, (each) => folder.data(each).shared()).length > 0 ||
    isPlaceholder(folder, variant)
  )
    return [];
  const hasLogic = (variant.logic ?? route.plain?.logic) !== undefined;
  const value = folder.data(file).shared();
  const script = isScript(value)
    ? (value as { messages: JsonObject[] }).messages.map((step) => step?.json ?? step)
    : undefined;
  const operation = document && operationIn(document);
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  return (script ?? [value].flat()).flatMap((result) => {
    const data = ownValue(result, 'data');
    if (!isPlainObject(data)) return [];
    const root = operation
      ? schema.getRootType(operation.operation)
      : (roots.find((type) => Object.keys(data).some((key) => type?.getFields()[key])) ?? roots[0]);
    const mistakes = root
      ? mistakesIn(
          schema,
          data,
          root,
          operation ? [operation] : [],
          document ? fragmentsIn(document) : new Map(),
          Boolean(ownValue(result, 'errors')),
        )
      : [];
    return mistakes.map(({ path, text, isUnknown }): Finding => {
      const mayBeAlias = isUnknown && !operation;
      const doubt = hasLogic
        ? ' (its logic may mend this)'
        : mayBeAlias
          ? ' (or it is an alias, which its document would tell)'
          : '';
      return {
        level: doubt ? 'warning' : 'error',
        problem: new FileError(file.path, text + doubt, positionOfKey(file.path, path)),
      };
    });
  });
}

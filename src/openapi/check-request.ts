import { isJson, isPlainObject, type JsonObject, ownValue, parseJson, pointerStep, show } from '../core/json';
import { essenceOf, isJsonType } from '../core/rules/media-types';
import type { RequestView } from '../core/rules/types';
import { type Match, mediaFor } from './contract';
import type { SpecDocument } from './document';
import { flatten, typeOf } from './flatten';
import type { Parameter } from './operations';
import type { SchemaViolation } from './violations';

export interface RequestViolation extends SchemaViolation {
  in: Parameter['in'] | 'body';
}

/** OpenAPI says that parameters of these names are ignored. */
const DESCRIBED_ELSEWHERE = /^(accept|content-type|authorization)$/i;

export function checkRequest(match: Match, request: RequestView, parseError?: string): RequestViolation[] {
  const { contract, operation } = match;
  const inParameters = operation.parameters.flatMap((parameter): RequestViolation[] => {
    if (parameter.in === 'header' && DESCRIBED_ELSEWHERE.test(parameter.name)) return [];
    const value = parameterValue(match, parameter, request);
    const pointer = pointerStep(parameter.name);
    if (value === undefined) {
      return parameter.required && parameter.in !== 'path'
        ? [{ in: parameter.in, pointer, expected: 'this required parameter', found: 'nothing' }]
        : [];
    }
    const violations = contract.validator('request').violations(parameter.schema, value);
    return violations.map((violation) => ({ in: parameter.in, ...violation, pointer: pointer + violation.pointer }));
  });
  return [
    ...inParameters,
    ...checkBody(match, request, parseError).map((violation) => ({ in: 'body' as const, ...violation })),
  ];
}

function checkBody(
  { contract, operation: { body: described } }: Match,
  request: RequestView,
  parseError?: string,
): SchemaViolation[] {
  if (!described) return [];
  if (!request.rawBody?.length) return described.required ? [{ pointer: '', expected: 'a body', found: 'none' }] : [];
  const type = request.headers['content-type'] as string | undefined;
  const media = mediaFor(described.content, type);
  if (!media) {
    const expected = `the Content-Type ${described.content.map((known) => known.type).join(' or ')}`;
    return described.content.length > 0 ? [{ pointer: '', expected, found: show(type) }] : [];
  }
  if (parseError) return [{ pointer: '', expected: `valid ${essenceOf(type)}`, found: parseError }];
  const validator = contract.validator('request');
  if (isJsonType(type)) return validator.violations(media.schema, request.body);
  if (!/form-/.test(essenceOf(type))) return [];
  const uploads = Object.entries(request.files ?? {}).map(([name, files]) => [
    name,
    Array.isArray(files) ? files.map(() => 'file') : 'file',
  ]);
  const fields = { ...(request.body as JsonObject), ...Object.fromEntries(uploads) };
  return validator.violations(media.schema, typed(contract.document, [media.schema], fields, ','));
}

function parameterValue(
  { contract: { document }, params }: Match,
  parameter: Parameter,
  request: RequestView,
): unknown {
  const { name, schema, separator } = parameter;
  const place = { path: params, query: request.query, header: request.headers, cookie: request.cookies }[parameter.in];
  let given = ownValue(place, parameter.in === 'header' ? name.toLowerCase() : name);
  if (parameter.isJson) return typeof given === 'string' && isJson(given) ? parseJson(given) : given;
  if (given === undefined && parameter.in === 'query') {
    // An object is spread over `name[key]=…`, or over keys of its own.
    const known = flatten(document, [schema]).properties;
    const entries = Object.entries(request.query).flatMap(([key, value]) => {
      const inner = key.startsWith(`${name}[`)
        ? key.slice(name.length + 1, -1)
        : !parameter.isDeepObject && known.has(key)
          ? key
          : undefined;
      return inner === undefined ? [] : [[inner, value]];
    });
    given = ownValue(request.query, `${name}[]`) ?? (entries.length > 0 ? Object.fromEntries(entries) : undefined);
  }
  return given === undefined ? undefined : typed(document, [schema], given, separator);
}

/** Reads text as the type that its schema asks for. What does not fit stays text, and the validator says so. */
function typed(document: SpecDocument, schemas: unknown[], value: unknown, separator: string): unknown {
  const flat = flatten(document, schemas);
  const branches = flat.choices.flatMap((choice) => choice.branches).map((branch) => flatten(document, [branch]));
  const types = [flat, ...branches].flatMap((each) => [each.keywords.type ?? typeOf(each) ?? []].flat());
  if (isPlainObject(value)) {
    const inner = ([key, item]: [string, unknown]): [string, unknown] => [
      key,
      typed(document, flat.properties.get(key) ?? [flat.keywords.additionalProperties], item, separator),
    ];
    return Object.fromEntries(Object.entries(value).map(inner));
  }
  if (types.includes('array') && (Array.isArray(value) || types.length === 1 || String(value).includes(separator))) {
    const items = [flat, ...branches].flatMap((each) => each.items);
    return (Array.isArray(value) ? value : String(value).split(separator)).map((item) =>
      typed(document, items, item, separator),
    );
  }
  if (typeof value !== 'string' || (types.includes('string') && branches.length === 0)) return value;
  if ((types.includes('integer') || types.includes('number')) && /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(value))
    return Number(value);
  if (types.includes('boolean') && /^(true|false)$/.test(value)) return value === 'true';
  return types.includes('object') && isJson(value) ? parseJson(value) : value;
}

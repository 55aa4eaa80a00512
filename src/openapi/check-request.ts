import { isJson, type JsonObject, ownValue, parseJson, pointerStep, setOwn, show } from '../core/json';
import { valueAt } from '../core/resources/fields';
import { hasBody } from '../core/rules/matcher';
import { essenceOf, isJsonType, textIn } from '../core/rules/media-types';
import type { RequestView, UploadedFile } from '../core/rules/types';
import { type Match, mediaFor } from './contract';
import { Decoder } from './decode';
import type { Node } from './document';
import { type Media, type Parameter, serializationOf } from './operations';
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
  if (!hasBody(request)) return described.required ? [{ pointer: '', expected: 'a body', found: 'none' }] : [];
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
  return validator.violations(media.schema, formValue(new Decoder(contract), media, request));
}

/** A JSON body as it is, and a form's fields in the types of their schemas. */
export function bodyValue({ contract, operation }: Match, request: RequestView): unknown {
  const type = request.headers['content-type'] as string | undefined;
  const media = /form-/.test(essenceOf(type)) && mediaFor(operation.body?.content ?? [], type);
  return media && hasBody(request) ? formValue(new Decoder(contract), media, request) : request.body;
}

function formValue(decoder: Decoder, { schema, encoding }: Media, { body, files = {} }: RequestView): unknown {
  const properties = new Map(decoder.shapesOf([schema]).flatMap((flat) => [...flat.properties]));
  const isFile = (name: string): boolean =>
    decoder
      .shapesOf(properties.get(name) ?? [])
      .some((flat) =>
        [flat, ...decoder.shapesOf(flat.items)].some(
          ({ keywords }) => keywords.type === 'string' || keywords.type === 'file',
        ),
      );
  // A browser can give a part a type only by sending it as a Blob.
  const contentOf = (name: string, { mimetype, buffer }: UploadedFile): string =>
    isJsonType(mimetype ?? '') && buffer && !isFile(name) ? textIn(buffer) : 'file';
  const uploads = Object.entries(files).map(([name, given]) => [
    name,
    Array.isArray(given) ? given.map((file) => contentOf(name, file)) : contentOf(name, given),
  ]);
  const fields: JsonObject = { ...(body as JsonObject), ...Object.fromEntries(uploads) };
  const decoded: JsonObject = {};
  const used = new Set<string>();
  for (const [name, schemas] of properties) {
    // The form's parser reads `Binding.Port` as one field within another.
    const nested = name.includes('.') ? valueAt(fields, name) : undefined;
    const how = serializationOf(ownValue(encoding, name) as Node | undefined);
    const isThere = Object.keys(fields).some((key) => key === name || key.startsWith(`${name}[`));
    const isSpread = !isThere && ownValue(encoding, name) !== undefined && how.explode;
    if (nested === undefined && !isThere && !isSpread) continue;
    const value = decoder.fromFields(nested === undefined ? fields : { [name]: nested }, name, schemas, how, (key) =>
      properties.has(key),
    );
    if (value !== undefined) setOwn(decoded, name, value);
    for (const key of isSpread ? Object.keys(value ?? {}) : [name, name.split('.')[0] as string]) used.add(key);
  }
  const rest = Object.entries(fields).filter(([key]) => !used.has(key.replace(/\[.*/s, '')) && !used.has(key));
  // A choice between whole forms may read a field in its own way.
  return decoder.read([schema], { ...Object.fromEntries(rest), ...decoded }, serializationOf());
}

export function parameterValue(
  { contract, operation, params }: Match,
  parameter: Parameter,
  request: RequestView,
): unknown {
  const { name, schema } = parameter;
  const place = { path: params, query: request.query, header: request.headers, cookie: request.cookies }[parameter.in];
  const given = ownValue(place, parameter.in === 'header' ? name.toLowerCase() : name);
  if (parameter.isJson) return typeof given === 'string' && isJson(given) ? parseJson(given) : given;
  const decoder = new Decoder(contract);
  if (parameter.in === 'path' || parameter.in === 'header')
    return given === undefined ? undefined : decoder.fromText(String(given), name, [schema], parameter);
  const isTaken = (key: string): boolean =>
    operation.parameters.some((other) => other.name === key.replace(/\[.*/s, '') || other.name === key);
  // Any cookie of this host would be taken for a part of an open object.
  return decoder.fromFields(place, name, [schema], parameter, parameter.in === 'cookie' ? () => true : isTaken);
}

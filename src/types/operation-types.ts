// What a spec says of one operation: its query, its body and its replies.

import { isJsonType } from '../core/rules/media-types';
import type { Contract } from '../openapi/contract';
import type { SpecDocument } from '../openapi/document';
import { fieldsOf, flatten, typeOf } from '../openapi/flatten';
import { type Media, type Operation, type Parameter, statusOf, usualResponse } from '../openapi/operations';
import { firstSentence, literalsOf, type SchemaTypes } from './schema-types';
import { keyText, type Member, objectText, patternKey, quoted, unionText } from './syntax';

export interface Described {
  contract: Contract;
  operation: Operation;
}

/** `status` is the one that the route's meta file gives. */
export function operationMembers(types: SchemaTypes, described: Described, status: number | undefined): Member[] {
  const { operation, contract } = described;
  const { document } = contract;
  const replies = operation.responses.map(({ code, content }) => ({
    key: keyText(code),
    type: jsonText(types, document, content, 'reply') ?? 'unknown',
  }));
  // A spec that declares only errors has left the success out.
  const hasSuccess = operation.responses.some(({ code }) => !/^[45]/.test(code));
  const usual = status ?? (hasSuccess ? statusOf(operation, usualResponse(operation)) : 200);
  const body = operation.body && (jsonText(types, document, operation.body.content, 'request') ?? formText(described));
  return [
    { key: 'query', type: objectText(distinct(queryMembers(described))) },
    ...(body ? [{ key: 'body', type: body }] : []),
    ...(usual === 200 ? [] : [{ key: 'status', type: String(usual) }]),
    { key: 'replies', type: objectText(hasSuccess ? replies : [{ key: quoted('2XX'), type: 'unknown' }, ...replies]) },
  ];
}

export function jsonSchemaIn(content: Media[] = []): unknown {
  return content.find(({ type, schema }) => schema && (isJsonType(type) || type === '*/*'))?.schema;
}

function jsonText(
  types: SchemaTypes,
  document: SpecDocument,
  content: Media[],
  direction: 'request' | 'reply',
): string | undefined {
  const schema = jsonSchemaIn(content);
  return schema ? types.textOf(document, [schema], direction) : undefined;
}

/** A form's fields arrive as text, and its uploads in `req.files`. */
function formText({ contract: { document }, operation }: Described): string | undefined {
  const schema = operation.body?.content.find(({ type }) => /form-(urlencoded|data)/.test(type))?.schema;
  const { required } = flatten(document, [schema]);
  const members = [...fieldsOf(document, [schema])]
    .filter(([, schemas]) => {
      const { format, type } = flatten(document, schemas).keywords;
      return format !== 'binary' && type !== 'file';
    })
    .map(([name, schemas]) => ({
      key: keyText(name),
      type: textValue(document, schemas) ?? 'any',
      isOptional: !required.has(name),
    }));
  return members.length > 0 ? objectText(members) : undefined;
}

function queryMembers({ contract: { document }, operation }: Described): Member[] {
  const keys = operation.security.flat().filter((scheme) => scheme.in === 'query');
  return [
    ...operation.parameters.filter((each) => each.in === 'query').flatMap((each) => membersOf(document, each)),
    ...[...keys.map(({ name }) => String(name)), ...operation.marks.map(([name]) => name)].map(optionalText),
  ];
}

/** The query is flat text, whatever the spec would make of it. */
function membersOf(document: SpecDocument, parameter: Parameter): Member[] {
  const { name, schema, required, style, explode, isJson, description } = parameter;
  const flat = flatten(document, [schema]);
  const type = isJson ? 'string' : typeOf(flat);
  const own = { key: keyText(name), isOptional: !required, comment: firstSentence(description) };
  if (style === 'deepObject')
    return [optionalText(name), { key: patternKey([`${name}[`, '']), type: 'string | string[] | undefined' }];
  if (type === 'object' && explode)
    return flat.properties.size > 0
      ? [...flat.properties.keys()].map(optionalText)
      : [{ key: '[key: string]', type: 'any' }];
  if (type === 'array' && explode) return [{ ...own, type: 'string | string[]' }];
  return [{ ...own, type: (!isJson && textValue(document, [schema])) || 'string' }];
}

function optionalText(name: string): Member {
  return { key: keyText(name), type: 'string', isOptional: true };
}

/** A scalar as it arrives in a URL or a form. */
function textValue(document: SpecDocument, schemas: unknown[]): string | undefined {
  const flat = flatten(document, schemas);
  const literals = literalsOf(flat)?.filter((text) => text !== 'null');
  if (literals?.length) return unionText(literals.map((text) => (text.startsWith("'") ? text : quoted(text))));
  return /^(string|integer|number|boolean)$/.test(typeOf(flat) ?? '') ? 'string' : undefined;
}

function distinct(members: Member[]): Member[] {
  return members.filter(({ key }, index) => members.findIndex((other) => other.key === key) === index);
}

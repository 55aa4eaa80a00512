// Swagger 2.0 and OpenAPI 3 operations, in one shape.

import { messageOf } from '../core/errors';
import { isPlainObject, ownValue } from '../core/json';
import type { Node, SpecDocument } from './document';

/** How a value is written as text. */
export interface Serialization {
  style: string;
  explode: boolean;
  /** What parts a list that comes as one value. */
  separator: string;
}

export interface Media {
  /** For the fields of a form. */
  encoding?: Record<string, Node>;
  type: string;
  schema?: Node;
  /** By name; '' is the one with no name. */
  examples: [name: string, value: unknown][];
}

export interface Parameter extends Serialization {
  name: string;
  in: 'path' | 'query' | 'header' | 'cookie';
  required: boolean;
  schema?: Node;
  isJson: boolean;
  description?: string;
}

export interface SpecResponse {
  /** `200`, `4XX` or `default`. */
  code: string;
  content: Media[];
  headers: [name: string, schema: Node][];
}

export interface Operation {
  /** `GET /pets/{id}` */
  name: string;
  method: string;
  template: string;
  /** What its path has after a `?` or `#`, by which some specs tell the operations of one path apart. */
  marks: [name: string, value: string][];
  /** The paths of its servers, with no final slash. */
  bases: string[];
  parameters: Parameter[];
  body?: { required: boolean; content: Media[] };
  responses: SpecResponse[];
  /** Any one of these lists of schemes will do, and all of its schemes are needed. */
  security: Node[][];
}

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];
const SEPARATORS: Record<string, string> = { ssv: ' ', spaceDelimited: ' ', tsv: '\t', pipes: '|', pipeDelimited: '|' };

export function readOperations(document: SpecDocument): Operation[] {
  const operations: Operation[] = [];
  for (const [template, given] of Object.entries(document.resolve(document.root.paths))) {
    if (template.startsWith('x-')) continue;
    const item = document.resolve(given);
    for (const method of METHODS.filter((known) => item[known] !== undefined)) {
      try {
        operations.push(readOperation(document, template, item, method));
      } catch (error) {
        document.warn(`${method.toUpperCase()} ${template} is skipped: ${messageOf(error)}.`);
      }
    }
  }
  return operations;
}

function readOperation(document: SpecDocument, template: string, item: Node, method: string): Operation {
  if (!template.startsWith('/')) throw new Error('its path does not start with "/"');
  if (!isPlainObject(item[method])) throw new Error('it is not an object');
  const { root } = document;
  const node = document.resolve(item[method]);
  const all = [item.parameters ?? [], node.parameters ?? []].flat().map((parameter) => document.resolve(parameter));
  const parameters = [...new Map(all.map((parameter) => [`${parameter.in} ${parameter.name}`, parameter])).values()];
  const isSwagger = root.swagger !== undefined;
  const typesOf = (key: string): string[] => [node[key] ?? root[key] ?? []].flat().map(String);
  const responses = Object.entries(document.resolve(node.responses ?? {})).filter(([code]) =>
    /^([2-5](\d\d|xx)|default)$/i.test(code),
  );
  if (node.responses !== undefined && responses.length === 0) throw new Error('it has no usable response');
  return {
    name: `${method.toUpperCase()} ${template}`,
    method: method.toUpperCase(),
    template: template.replace(/[?#].*/, ''),
    marks: [...new URLSearchParams(template.replace(/^[^?#]*[?#]?/, ''))],
    bases: basesOf(
      isSwagger
        ? [{ url: root.basePath }]
        : [node, item, root].find(({ servers }) => servers?.length !== 0 && servers)?.servers,
    ),
    parameters: parameters
      .filter((parameter) => /^(path|query|header|cookie)$/.test(parameter.in))
      .map((parameter) => readParameter(parameter, isSwagger)),
    security: [node.security ?? root.security ?? []]
      .flat()
      .map((names) =>
        Object.keys(names ?? {}).map((name) =>
          document.resolve(ownValue(root.components?.securitySchemes ?? root.securityDefinitions, name)),
        ),
      ),
    body: isSwagger
      ? swaggerBody(parameters, typesOf('consumes'))
      : node.requestBody && readBody(document, document.resolve(node.requestBody)),
    responses: (responses.length > 0 ? responses : [['200', {}] as const]).map(([code, given]) => {
      const response = document.resolve(given);
      const headers = Object.entries(document.resolve(response.headers)).map(([name, header]): [string, Node] => {
        const { schema, example, ...own } = document.resolve(header);
        return [name, example === undefined ? (schema ?? own) : { example }];
      });
      const content = isSwagger
        ? swaggerContent(response, typesOf('produces'))
        : readContent(document, response.content);
      return { code: code === 'default' ? code : code.toUpperCase(), content, headers };
    }),
  };
}

function basesOf(servers: unknown): string[] {
  const bases = [servers ?? []].flat().map((server: Node) => {
    const url = String(server?.url ?? '').replace(
      /\{([^}]*)\}/g,
      (_all, name) => server.variables?.[name]?.default ?? '',
    );
    const path = url.replace(/^(\w*:)?\/\/[^/]*/, '').replace(/^\.?\/*|\/+$/g, '');
    return path && `/${path}`;
  });
  return bases.length > 0 ? [...new Set(bases)] : [''];
}

function readParameter(node: Node, isSwagger: boolean): Parameter {
  const [media] = Object.values(node.content ?? {}) as Node[];
  return {
    name: String(node.name),
    in: node.in,
    required: node.required === true,
    schema: isSwagger ? node : (node.schema ?? media?.schema),
    ...serializationOf(isSwagger ? { ...node, explode: node.collectionFormat === 'multi' } : node),
    isJson: media !== undefined,
    description: node.description,
  };
}

export function serializationOf({ in: place, style: given, explode, collectionFormat }: Node = {}): Serialization {
  const style = given ?? (place === 'path' || place === 'header' ? 'simple' : 'form');
  return { style, explode: explode ?? style === 'form', separator: SEPARATORS[collectionFormat ?? style] ?? ',' };
}

function readBody(document: SpecDocument, body: Node): Operation['body'] {
  return { required: body.required === true, content: readContent(document, body.content) };
}

function readContent(document: SpecDocument, content: unknown): Media[] {
  return Object.entries(document.resolve(content)).map(([type, given]) => {
    const { schema, example, examples, encoding } = document.resolve(given);
    const named = Object.entries(document.resolve(examples)).map(([name, item]): [string, unknown] => [
      name,
      document.valueOf(document.resolve(item)),
    ]);
    return {
      type,
      schema,
      encoding,
      examples: [['', example] as [string, unknown], ...named].filter(([, value]) => value !== undefined),
    };
  });
}

function swaggerBody(parameters: Node[], types: string[]): Operation['body'] {
  const body = parameters.find((parameter) => parameter.in === 'body');
  const fields = parameters.filter((parameter) => parameter.in === 'formData');
  if (!body && fields.length === 0) return undefined;
  const required = fields.filter((field) => field.required).map(({ name }) => name);
  const schema = body
    ? body.schema
    : { type: 'object', required, properties: Object.fromEntries(fields.map((field) => [field.name, field])) };
  const usual = body ? ['application/json'] : ['application/x-www-form-urlencoded', 'multipart/form-data'];
  const accepted = body && types.length > 0 ? types : usual;
  return {
    required: body ? body.required === true : required.length > 0,
    content: accepted.map((type) => ({ type, schema, examples: [] })),
  };
}

function swaggerContent({ schema, examples = {} }: Node, types: string[]): Media[] {
  const offered = new Set([
    ...(schema ? (types.length > 0 ? types : ['application/json']) : []),
    ...Object.keys(examples),
  ]);
  return [...offered].map((type) => ({
    type,
    schema,
    examples: examples[type] === undefined ? [] : [['', examples[type]]],
  }));
}

/** The response that describes a status: its own, its range's, or the default. */
export function responseFor({ responses }: Operation, status: number): SpecResponse | undefined {
  const codes = [String(status), `${String(status)[0]}XX`, 'default'];
  return codes.map((wanted) => responses.find(({ code }) => code === wanted)).find(Boolean);
}

/** The lowest success, or else the default, or else the first. */
export function usualResponse({ responses }: Operation): SpecResponse {
  const byCode = responses.toSorted((a, b) => (a.code < b.code ? -1 : 1));
  return (
    byCode.find(({ code }) => code.startsWith('2')) ??
    byCode.find(({ code }) => code === 'default') ??
    (byCode[0] as SpecResponse)
  );
}

/** `default` is a success only where there is no other. */
export function statusOf(operation: Operation, response: SpecResponse): number {
  if (response.code !== 'default') return Number(response.code.replace('XX', '00'));
  return response === usualResponse(operation)
    ? 200
    : ([500, 503, 400].find((status) => responseFor(operation, status) === response) ?? 500);
}

// What a request says of the thing that it makes or changes.

import { cloneJson, isPlainObject, type JsonObject } from '../../core/json';
import { hasBody } from '../../core/rules/matcher';
import type { RequestView } from '../../core/rules/types';
import { bodyValue } from '../check-request';
import type { Match } from '../contract';
import { mediaFor } from '../contract';
import type { Node } from '../document';
import { fieldsOf, flatten, shapeOf } from '../flatten';
import { subjectOf, thingIn } from './anatomy';
import { valueIn } from './nested';

export interface Written {
  /** Without the fields that are the server's to set, and those that no reply may show. */
  things: JsonObject[];
  /** The fields that the request could have given. Undefined if the spec does not say. */
  writable: Set<string> | undefined;
}

/** `schemas` are the thing's own. Undefined for a body that is no object and no list of them. */
export function writtenBy(match: Match, request: RequestView, schemas: unknown[]): Written | undefined {
  const {
    contract: { document },
    operation,
  } = match;
  const content = operation.body?.content ?? [];
  const schema = (mediaFor(content, request.headers['content-type'] as string) ?? content[0])?.schema;
  const own = fieldsOf(document, schemas);
  const body = hasBody(request) ? bodyValue(match, request) : {};
  const described = Array.isArray(body) ? shapeOf(document, [schema], 'array')?.items[0] : schema;
  const spot = thingIn(document, described, subjectOf(operation), (name) => own.has(name));
  const asked = fieldsOf(document, spot.schemas);
  const marksOf = (name: string): Node =>
    flatten(document, [...(own.get(name) ?? []), ...(asked.get(name) ?? [])]).keywords;
  // A field that only the request's schema has, and without the mark, is the client's to set whatever the reply's says.
  const isReadOnly = (name: string): boolean =>
    flatten(document, asked.get(name) ?? own.get(name) ?? []).keywords.readOnly === true;
  const things = [body].flat().map((each) => valueIn(each, spot.path) ?? each);
  if (!things.every(isPlainObject)) return undefined;
  const isKept = ([name]: [string, unknown]): boolean => !isReadOnly(name) && marksOf(name).writeOnly !== true;
  return {
    things: things.map((thing) => Object.fromEntries(Object.entries(cloneJson(thing)).filter(isKept))),
    writable: asked.size > 0 ? new Set([...asked.keys()].filter((name) => !isReadOnly(name))) : undefined,
  };
}

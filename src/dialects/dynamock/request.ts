import { createHash } from 'node:crypto';
import { METHODS } from 'node:http';
import { predicate } from '../../control/predicates';
import { isPlainObject, stringifyJson, withSortedKeys } from '../../core/json';
import type { Fields, When } from '../../core/rules/types';
import { canonicalPath } from '../../core/rules/url-path';
import { patternOf } from '../../core/rules/values';
import { searchWith } from '../../node/bounded-pattern';
import { exactMethod, type Query, splitTarget } from '../request-line';
import { bodyExpectation, fieldsOf, patternIn } from './expectation';
import { expandGroups } from './groups';
import type { Fixture, MatchOptions } from './schema';
import { GROUPED_PARTS, type GroupedPart, type Settings } from './settings';

/** One spelling for each request, with nothing empty in it, since its hash is the fixture's id. */
export interface NormalRequest extends Partial<Record<GroupedPart, Query>> {
  path: string;
  method: string;
  body?: unknown;
  options?: MatchOptions;
}

export function normalise({ request, options: outer }: Fixture, settings: Settings): NormalRequest {
  const options = { ...outer?.request, ...request.options };
  const isOpen = (part: 'path' | 'method'): boolean =>
    request[part] === '*' || !!(options[part]?.allowRegex && patternIn(request[part]));
  const target = isOpen('path') ? undefined : splitTarget(request.path);
  return {
    path: target ? canonicalPath(target.path) : request.path,
    method: isOpen('method') ? request.method : request.method.toUpperCase(),
    headers: unlessEmpty(expandGroups('headers', request.headers, settings)),
    query: unlessEmpty({ ...target?.query, ...expandGroups('query', request.query, settings) }),
    cookies: unlessEmpty(expandGroups('cookies', request.cookies, settings)),
    body: unlessEmpty(request.body ?? undefined),
    options: unlessEmpty(options),
  };
}

export function idOf(request: NormalRequest): string {
  return createHash('sha1')
    .update(stringifyJson(withSortedKeys(request)))
    .digest('hex');
}

export function whenOf(request: NormalRequest): When {
  const { path, body, options = {} } = request;
  const when: When = {
    ...methodsOf(request),
    path: path === '*' ? undefined : (options.path?.allowRegex && patternIn(path)) || { $literal: path },
    body: bodyExpectation(body, options.body),
    strict: GROUPED_PARTS.filter((part) => options[part]?.strict),
  };
  for (const part of GROUPED_PARTS) {
    const fields = request[part];
    if (fields) when[part] = fieldsOf(fields, !!options[part]?.allowRegex) as Fields;
  }
  return when;
}

function methodsOf({ method, options }: NormalRequest): Pick<When, 'method' | 'test'> {
  if (method === '*') return {};
  const pattern = options?.method?.allowRegex ? patternOf(patternIn(method)) : undefined;
  if (!pattern) return exactMethod(method);
  // Node accepts only these methods, so the pattern need run just once.
  const methods = searchWith(pattern, (searcher) =>
    METHODS.filter((name) => searcher.test(name) || searcher.test(name.toLowerCase())),
  );
  return { method: methods, test: predicate('methodIn', methods) };
}

function unlessEmpty<Value>(value: Value): Value | undefined {
  return isPlainObject(value) && Object.keys(value).length === 0 ? undefined : value;
}

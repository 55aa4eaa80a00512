import * as z from 'zod/mini';
import { messageOf } from '../errors';
import { isName } from '../graphql/outline';
import { isPlainObject, isRegExp, show } from '../json';
import { LONGEST_TIMER_MS } from '../limits';
import { didYouMean } from '../nearest';
import { Matcher, whenOfRoute } from './matcher';
import { HTTP_METHODS } from './methods';
import { mistakeIn } from './path-pattern';
import type { Reply } from './types';
import { isHttpUrl } from './url-path';
import { callable, flag, listOf, objectOf, oneOf, text, unless, wholeNumber } from './validate';
import { operatorMistake, operatorOf } from './values';

const BODY_KEYS = ['json', 'text', 'base64', 'file', 'proxy'] as const;

const matching = (pattern: RegExp, accepted: string) => text(accepted).check(z.regex(pattern, accepted));
// RFC 9110 §5.6.2 and §5.5.
const token = (accepted: string) => matching(/^[\w!#$%&'*+.^`|~-]+$/, accepted);
const headerValue = matching(/^[\t\x20-\x7e\x80-\xff]*$/, 'one line of Latin-1 text (percent-encode anything else)');
const cookieAttribute = matching(/^[\x20-\x3a\x3d-\x7e]*$/, 'ASCII text with no ";"');

const MILLISECONDS = 'a number of milliseconds, 0 or more';
export const millisecondsSchema = z
  .number(MILLISECONDS)
  .check(z.gte(0, MILLISECONDS), z.lte(LONGEST_TIMER_MS, MILLISECONDS));

export const delaySchema = z.union(
  [
    millisecondsSchema,
    z
      .tuple([millisecondsSchema, millisecondsSchema], '[min, max]')
      .check(unless(([min, max]) => min > max && 'must give the smaller number first')),
    z.literal('recorded'),
  ],
  'a number of milliseconds, [min, max] or "recorded"',
);

const cookieSchema = objectOf(
  {
    value: text(),
    path: cookieAttribute,
    domain: matching(/^\.?[a-z\d-]+(\.[a-z\d-]+)*$/i, 'a domain name'),
    maxAge: z.int('a whole number of seconds'),
    expires: text('a date').check(z.refine((date) => !Number.isNaN(Date.parse(date)), 'a date such as 2030-01-31')),
    httpOnly: flag(),
    secure: flag(),
    sameSite: oneOf('strict', 'lax', 'none'),
  },
  ['value'],
);

const headersSchema = z.record(
  token('a valid header name'),
  z.union([headerValue, z.number(), z.array(headerValue)], 'a string, or a list of strings'),
  'an object of header names and values',
);

/** A reply without its body. */
export const headShape = {
  status: wholeNumber(200, 999),
  headers: headersSchema,
  cookies: z.record(
    token('a valid cookie name'),
    z.union([text(), z.null(), cookieSchema], 'a string, null, or an object with a value'),
    'an object of cookie names and values',
  ),
  type: headerValue,
  delay: delaySchema,
  latency: millisecondsSchema,
  bytesPerSecond: wholeNumber(1),
  fault: oneOf('reset', 'hang', 'truncate', 'garbage'),
};

export const scenarioNameSchema = matching(/^[\p{L}\p{N}_-]{1,40}$/u, 'a name of up to 40 letters, digits, - and _');
export const proxyModeSchema = oneOf('fallback', 'capture', 'record', 'refresh', 'always', 'off');
export const proxyPathsSchema = listOf(
  matching(/^\//, 'a path that starts with "/"').check(unless(pathMistake)),
  'a path that starts with "/"',
);

const urlSchema = text('a URL').check(z.refine(isHttpUrl, 'a URL such as https://api.example.com'));
const rewriteTable = z.record(text(), text()).check(
  unless((table) =>
    Object.keys(table)
      .map(($regex) => expectationMistake({ $regex }))
      .find(Boolean),
  ),
);

const proxyShape = {
  target: urlSchema,
  mode: proxyModeSchema,
  rewrite: z.union([rewriteTable, callable()], 'an object such as {"^/api": ""}, or in code a function'),
  headers: headersSchema,
  timeout: millisecondsSchema,
  insecure: flag(),
  envProxy: flag(),
  changeOrigin: flag(),
  delay: delaySchema,
  key: text(),
  place: text('a path under data/'),
  recordAs: scenarioNameSchema,
};

export const proxyOptionsSchema = objectOf(proxyShape);

const anyTarget = text('a URL').check(
  z.refine((target) => target === '*' || isHttpUrl(target), 'a URL such as https://api.example.com, or "*"'),
);
export const configuredProxySchema = z.union(
  [anyTarget, objectOf({ ...proxyShape, target: anyTarget, paths: proxyPathsSchema, hook: callable() }, ['target'])],
  'a URL, or an object with a "target"',
);

export const messageShape = {
  json: z
    .unknown()
    .check(
      unless((value) => typeof value === 'function' && 'must be data. To compute it, make the whole reply a function'),
    ),
  text: text(),
  base64: matching(/^[\w+/\s-]*={0,2}\s*$/, 'base64 text'),
};

export const oneBodyAtMost = unless((given: object) => {
  const bodies = BODY_KEYS.filter((key) => (given as Reply)[key] !== undefined);
  return bodies.length > 1 && `may have one body, but has ${bodies.join(' and ')}`;
});

const CLOSE_CODE = 'a WebSocket close code, such as 1000 or 4001';
// RFC 6455 §7.4.
export const closeCodeSchema = z
  .int(CLOSE_CODE)
  .check(z.refine((code) => /^(100[0-37-9]|101[0-4]|[34]\d{3})$/.test(String(code)), CLOSE_CODE));

export const replySchema = objectOf({
  ...headShape,
  ...messageShape,
  file: text('a file path'),
  proxy: z.union([urlSchema, proxyOptionsSchema], 'a URL, or an object such as {"target": "…"}'),
}).check(oneBodyAtMost);

const expectation = z.unknown().check(unless(expectationMistake));
const fields = z.record(text(), expectation.check(unless(fieldMistake)), 'an object of names and expected values');

const requestShape = {
  method: listOf(text('a method such as "GET"').check(unless(methodMistake)), 'a method such as "GET"'),
  path: expectation.check(unless(pathMistake)),
  url: expectation.check(unless(urlMistake)),
  host: matching(/^[^\s/]*$/, 'a host such as api.test or *.api.test:8080, with no scheme or path'),
  query: fields,
  headers: fields.check(unless(headerNameMistake)),
  cookies: fields,
  body: expectation,
  operation: expectation.check(unless(operationMistake)),
  variables: expectation.check(
    unless((value) => !isPlainObject(value) && typeof value !== 'function' && 'must be an object'),
  ),
  literals: z.array(expectation, 'a list such as ["posts(first: 10)"]'),
  selects: text('the names of fields, with spaces between'),
  files: z.record(text(), expectation, 'an object of fields and expected uploads'),
  key: text(),
  strict: z.array(
    oneOf('query', 'headers', 'cookies', 'body', 'variables'),
    'a list of query, headers, cookies, body or variables',
  ),
  accepts: text('a MIME type, or an extension such as "xml"'),
  scenario: text('a scenario name'),
  test: callable(),
};

const ROUTE = 'a request such as "POST /login"';
const whenShape = {
  ...requestShape,
  after: z.union(
    [text(ROUTE).check(unless(routeMistake)), objectOf({ ...requestShape, times: wholeNumber(1) })],
    `${ROUTE}, or conditions such as {"method": "POST", "path": "/login"}`,
  ),
};

export const whenSchema = objectOf(whenShape);
export const fileWhenSchema = objectOf({ ...whenShape, turn: wholeNumber(1) });

function routeMistake(route: string): string | undefined {
  const { method, path } = whenOfRoute(route);
  return (method && methodMistake(method)) || (pathMistake(path) && `must be ${ROUTE}, but is ${show(route)}`);
}

function expectationMistake(value: unknown): string | undefined {
  try {
    return operatorMistake(value);
  } catch (error) {
    return `has a bad pattern: ${messageOf(error)}`;
  }
}

/** Node's parser refuses any other, so it could never match. */
function methodMistake(method: string): string | undefined {
  const known = [...HTTP_METHODS, 'WS', 'ANY', 'ALL', '*'];
  if (known.includes(method.toUpperCase())) return undefined;
  const hint = /[\s,|]\w/.test(method) ? ' Give several as a list.' : didYouMean(method, known);
  return `must be a method such as "GET", but is ${show(method)}.${hint}`.replace(/[.]$/, '');
}

function headerNameMistake(headers: object): string | undefined {
  const name = Object.keys(headers).find((key) => !/^:?[\w!#$%&'*+.^`|~-]+$/.test(key));
  return name === undefined ? undefined : `has ${show(name)}, which is no header name`;
}

function operationMistake(name: unknown): string | undefined {
  return isName(name) || isRegExp(name) || operatorOf(name) === '$regex'
    ? undefined
    : `must be the name of an operation, such as "GetUser", or a pattern, but is ${show(name)}`;
}

function urlMistake(url: unknown): string | undefined {
  const isValid = typeof url === 'string' ? isHttpUrl(url) : isRegExp(url) || operatorOf(url) === '$regex';
  return isValid ? undefined : 'must be a whole URL or a pattern. A path goes in "path"';
}

function fieldMistake(value: unknown): string | undefined {
  const isOperator = isPlainObject(value) && ['$regex', '$exists', '$literal', '$ignore'].some((key) => key in value);
  if (value !== null && (isOperator || !isPlainObject(value))) return undefined;
  return 'must be a string, a number, a list, or an object with $regex, $exists, $literal or $ignore';
}

function pathMistake(path: unknown): string | undefined {
  if (typeof path === 'string' && /^([/*{]|https?:\/\/[^/])/.test(path)) return mistakeIn(() => new Matcher({ path }));
  if (isRegExp(path)) return undefined;
  if (isPlainObject(path) && typeof (path.$regex ?? path.$literal) === 'string') return undefined;
  return 'must start with "/" (as in "/users/:id" or "/files/**"), or be a URL, {"$regex": "…"} or {"$literal": "…"}';
}

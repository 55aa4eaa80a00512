import * as z from 'zod/mini';
import { headShape, millisecondsSchema } from '../../core/rules/schema';
import { flag, objectOf, text, unless, wholeNumber } from '../../core/rules/validate';
import type { GroupedPart, Strings } from './settings';

export type Grouped = Strings | (string | Strings)[];
export type MatchOptions = Partial<
  Record<GroupedPart | 'path' | 'method' | 'body', { strict?: boolean; allowRegex?: boolean }>
>;

interface FixtureRequest extends Partial<Record<GroupedPart, Grouped>> {
  path: string;
  method: string;
  body?: unknown;
  options?: MatchOptions;
}

export interface FixtureResponse {
  status?: number;
  headers?: Grouped;
  cookies?: Grouped;
  body?: unknown;
  filepath?: string;
  delay?: number;
  options?: { delay?: number; lifetime?: number };
}

export interface Fixture {
  request: FixtureRequest;
  response?: FixtureResponse;
  responses?: FixtureResponse[];
  options?: { request?: MatchOptions };
}

const filled = (accepted: string) => text(accepted).check(z.minLength(1, accepted));
const strings = z.record(text(), text(), 'an object of strings');
const grouped = z.union(
  [strings, z.array(z.union([text(), strings], 'a group name or an object of strings'))],
  'an object of strings, or a list of group names and such objects',
);

const partOptions = objectOf({ strict: flag(), allowRegex: flag() }).check(
  unless(({ strict, allowRegex }) => strict && allowRegex && 'may have strict or allowRegex, but not both'),
);
const matchOptions = objectOf({
  path: partOptions,
  method: partOptions,
  headers: partOptions,
  query: partOptions,
  cookies: partOptions,
  body: partOptions,
});

const request = objectOf(
  {
    path: filled('a path such as "/users", or "*"'),
    method: filled('a method such as "GET", or "*"'),
    headers: grouped,
    query: grouped,
    cookies: grouped,
    body: z.unknown(),
    options: matchOptions,
  },
  ['path', 'method'],
);

const response = objectOf({
  status: headShape.status,
  headers: grouped,
  cookies: grouped,
  body: z.unknown(),
  filepath: filled('a file path'),
  delay: millisecondsSchema,
  options: objectOf({ delay: millisecondsSchema, lifetime: wholeNumber(0) }),
}).check(
  unless(({ body, filepath }) => body !== undefined && !!filepath && 'may have a body or a filepath, but not both'),
);

export const fixtureSchema = objectOf(
  {
    request,
    response,
    responses: z.array(response, 'a list of responses').check(unless((list) => !list.length && 'must not be empty')),
    options: objectOf({ request: matchOptions }),
  },
  ['request'],
).check(unless(({ response, responses }) => !response === !responses && 'must have either "response" or "responses"'));

export const fixturesSchema = z.array(fixtureSchema, 'a list of fixtures');

const groups = z.record(text(), strings, 'an object of named groups');

export const settingsSchema = objectOf({
  cors: z.nullable(z.literal('*', '"*" or null')),
  headers: groups,
  query: groups,
  cookies: groups,
});

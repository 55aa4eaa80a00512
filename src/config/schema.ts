// The one schema: the config's types, its validation, the flags and the editor's JSON Schema all come from here.

import { isIP } from 'node:net';
import * as z from 'zod/mini';
import type { Limits } from '../core/limits';
import { DEFAULT_LIMITS } from '../core/limits';
import { mistakeIn } from '../core/rules/path-pattern';
import { compileRouteGlob } from '../core/rules/route-glob';
import {
  configuredProxySchema,
  delaySchema,
  millisecondsSchema,
  proxyModeSchema,
  proxyPathsSchema,
  replySchema,
  scenarioNameSchema,
} from '../core/rules/schema';
import type { ProxyOptions, Reply } from '../core/rules/types';
import { callable, flag, listOf, objectOf, oneOf, text, unless, wholeNumber } from '../core/rules/validate';
import { isStoreUrl } from './store-url';

import '../node/platform';

export const LOG_LEVELS = ['silent', 'error', 'warn', 'info', 'verbose'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

const about = <Schema extends z.ZodMiniType>(description: string, schema: Schema) => ({ description, schema });

function isAddressOrHost(entry: string): boolean {
  const [base = '', bits, ...rest] = entry.split('/');
  if (bits === undefined) return isIP(base) > 0 || /^(\*\.?)?[\w.-]*(:\d+)?$/.test(base);
  return rest.length === 0 && isIP(base) > 0 && /^\d+$/.test(bits) && Number(bits) <= (isIP(base) === 4 ? 32 : 128);
}

function isOriginEntry(entry: string): boolean {
  return /^(?:[a-z][\w+.-]*:\/\/)?(?:\*|(?:\*\.)?[\w.-]*|\[[\da-f:]+\])(?::\d+)?\/?$/i.test(entry) && entry !== '';
}

const STORE_URL = 'a URL such as redis://:PASSWORD@HOST:6379/0?prefix=NAME, with the password percent-encoded';

const path = text('a path').check(z.minLength(1, 'a path'));
const count = wholeNumber(0);
const limits = Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((key) => [key, count]));

const names = z.array(text('a name'), 'a list of names');
const recordSchema = objectOf({
  ignoreQuery: z.union([flag(), names], 'true, or a list of query keys'),
  ignoreBody: z.union([flag(), names], 'true, or a list of dotted paths'),
  matchHeaders: names,
  dropHeaders: names,
  secrets: names,
  notSecrets: names,
  details: flag(),
  har: path,
});

export type RecordOptions = z.infer<typeof recordSchema>;
export type BodyParser = (bytes: Buffer, contentType: string) => unknown;

type ProxyConfig = string | ProxyOptions | (string | ProxyOptions)[];

export const ENFORCEABLE = ['security', 'errors', 'replies'] as const;
const enforceSchema = z.union(
  [flag(), oneOf(...ENFORCEABLE), z.array(oneOf(...ENFORCEABLE))],
  'true, or a list of security, errors and replies',
);

const endpointSchema = objectOf({
  path: text().check(z.regex(/^\/[^\s?#]*$/, 'a path that starts with "/"')),
  schema: listOf(path, 'a path or a glob'),
  documents: listOf(path, 'a path or a glob'),
  dir: path,
});

const KEYS = {
  host: about('Address to listen on', text('a host name or address').check(z.minLength(1, 'a host name or address'))),
  port: about('Port to listen on; 0 takes a free one', wholeNumber(0, 65535)),
  https: about(
    'Serve HTTPS, with a generated certificate or your {key, cert, ca} files',
    z.union([flag(), objectOf({ key: path, cert: path, ca: path })], 'true, false or {key, cert, ca}'),
  ),
  cors: about('Let pages of any origin call the mocks', flag()),
  watch: about('Reload files when they change', flag()),
  cache: about('Keep files in memory; turn off for mounts that send no change events', flag()),
  mockDir: about('The mocks folder', path),
  mockDataFileType: about('Type of created data files, and the winner where both exist', oneOf('json', 'json5')),
  mockLogicFileType: about('Which code files are loaded', oneOf('auto', 'none', 'ts', 'mts', 'js', 'cjs', 'mjs')),
  autoCreate: about('Create the file for a request that has none', flag()),
  autoCreateMockLogicFile: about('Create a logic file beside it too', flag()),
  tsconfigPath: about('The tsconfig.json for mock code', path),
  delay: about('Milliseconds, [min, max] or "recorded", for replies with no delay of their own', delaySchema),
  fallback: about('The reply for requests that nothing answers', replySchema as z.ZodMiniType<Reply, Reply>),
  scenario: about('The scenario to start in', text('a scenario name')),
  rules: about('Rules files besides those in the rules folder; repeat the flag for several', listOf(path, 'a path')),
  persistState: about('Keep the state and the scenario over restarts', flag()),
  store: about(
    'A Redis URL, through which several processes share their scopes, rules, state and journal',
    text(STORE_URL).check(z.refine(isStoreUrl, STORE_URL)),
  ),
  readOnly: about('Never write to the disk', flag()),
  proxy: about(
    'The real backend: a URL, {target, mode, paths, …} or a list; "*" for a forward proxy',
    listOf(configuredProxySchema, 'a URL or an object with a "target"') as z.ZodMiniType<ProxyConfig, ProxyConfig>,
  ),
  proxyMode: about('fallback, capture, record, refresh, always or off, for every proxy', proxyModeSchema),
  proxyPath: about('Proxy only this path and all below it; repeat the flag for several', proxyPathsSchema),
  proxyTunnel: about(
    'Hosts whose HTTPS the forward proxy passes on untouched; repeat the flag for several',
    listOf(text().check(z.regex(/^[^\s/]+$/, 'a host such as api.test or *.api.test')), 'a host'),
  ),
  recordAs: about('Record into this scenario', scenarioNameSchema),
  record: about('What counts and what is kept in a recording', recordSchema),
  har: about('HAR files to replay', listOf(path, 'a path')),
  openapi: about(
    'An OpenAPI or Swagger spec to serve and check against: a path, {spec, validate, enforce, stateful, remoteRefs} or a list',
    listOf(
      z.union(
        [
          path,
          objectOf({ spec: path, validate: flag(), enforce: enforceSchema, stateful: flag(), remoteRefs: flag() }, [
            'spec',
          ]),
        ],
        'a path or {spec}',
      ),
      'a path or {spec}',
    ),
  ),
  validate: about('Answer 422 to a request that breaks the spec', flag()),
  enforce: about(
    "Validate, and answer with the spec's own errors: true, or any of security, errors and replies",
    enforceSchema,
  ),
  stateful: about("Remember what is posted to the spec's collections, changed and deleted", flag()),
  graphql: about(
    'GraphQL endpoints: {path, schema, documents, dir} or a list',
    listOf(endpointSchema, 'an object such as {"path": "/api/graphql"}'),
  ),
  bodyParsers: about(
    'In code: a function for each request type, such as application/xml, that turns its bytes into req.body',
    z.record(text(), callable<BodyParser>(), 'an object of types and functions'),
  ),
  socketConfig: about(
    'WebSockets on any path: an echo, unless there is a socket file; {stomp} is handed on to that',
    z.union([flag(), z.looseObject({ stomp: z.optional(flag()) })], 'true, false or {stomp}'),
  ),
  pauseTimeout: about('Milliseconds after which a paused request gets its normal reply', millisecondsSchema),
  controlToken: about(
    'A Bearer token that opens control to any caller',
    text().check(z.regex(/^[!-~]+$/, 'ASCII with no spaces')),
  ),
  controlAllow: about(
    'Addresses, ranges and host names that may use control, besides localhost',
    listOf(
      text().check(z.refine(isAddressOrHost, 'an address, a range such as 172.16.0.0/12, or a host name')),
      'a string',
    ),
  ),
  origins: about(
    "More pages that count as your own, and so may write files, use the proxy's headers and see errors",
    listOf(
      text().check(
        z.refine(isOriginEntry, 'an origin such as https://app.example.com, or a host such as *.example.com'),
      ),
      'an origin',
    ),
  ),
  fileRoots: about('Folders from which a rule sent over HTTP may serve files', listOf(path, 'a path')),
  dynamockLifetime: about('How often a dynamock fixture with no lifetime answers; 0 is for ever', wholeNumber(0)),
  logLevel: about('How much is printed', oneOf(...LOG_LEVELS)),
  logFormat: about('text, or json for one object a line', oneOf('text', 'json')),
  logFile: about('A file to which the log is added too', path),
  logConfig: about(
    '{ignoreRoutes}: globs of requests to leave out of the log',
    objectOf({
      ignoreRoutes: z.array(
        text('a glob').check(unless((glob) => mistakeIn(() => compileRouteGlob(glob)))),
        'a list of globs',
      ),
    }),
  ),
  limits: about('Caps on sizes and counts', objectOf(limits as Record<keyof Limits, ReturnType<typeof wholeNumber>>)),
  name: about('A name to show for this server', text()),
};

export const configShape = Object.fromEntries(Object.entries(KEYS).map(([key, { schema }]) => [key, schema])) as {
  [Key in keyof typeof KEYS]: (typeof KEYS)[Key]['schema'];
};

export const configSchema = objectOf(configShape);

/** What an rc file holds, and what `startMihawk` takes. */
export type Options = z.infer<typeof configSchema>;

export function descriptionOf(key: keyof Options): string {
  return KEYS[key].description;
}

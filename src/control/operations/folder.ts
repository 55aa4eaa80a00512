import * as z from 'zod/mini';
import { UserError } from '../../core/errors';
import { findRoute, routeKey } from '../../core/routes/picking';
import { headShape, millisecondsSchema } from '../../core/rules/schema';
import type { Fault } from '../../core/rules/types';
import { objectOf, text, wholeNumber } from '../../core/rules/validate';
import type { RouteOverride } from '../../core/scope/scope';
import { displayPath } from '../../files/errors';
import { findProblems } from '../../folder/check';
import { findUnused } from '../../folder/unused';
import { operation } from '../operation';
import { entryById } from '../verification';

const overridesShape = z.array(
  z.object({
    route: z.string(),
    delay: z.optional(z.number()),
    status: z.optional(z.number()),
    fault: z.optional(z.string()),
  }),
);

export const listProblems = operation({
  method: 'GET',
  path: 'problems',
  summary: 'The files that are broken',
  output: z.array(
    z.object({
      level: z.string(),
      file: z.string(),
      line: z.number(),
      message: z.string(),
      source: z.optional(z.string()),
    }),
  ),
  run: async ({ backend }) =>
    (await findProblems(backend.folder)).map(({ level, problem, source }) => ({
      level,
      file: displayPath(problem.file),
      line: problem.line,
      message: problem.reason,
      source,
    })),
});

export const listUnused = operation({
  method: 'GET',
  path: 'unused',
  summary: 'The files and rules that no request has used, in any scope, since the server started',
  output: z.array(z.object({ kind: z.string(), source: z.string(), route: z.string(), title: z.optional(z.string()) })),
  run: async ({ backend: { folder, usage, store } }) =>
    findUnused(folder, new Set([...usage.names, ...((await store.shared?.used()) ?? [])])),
});

export const listOverrides = operation({
  method: 'GET',
  path: 'overrides',
  summary: 'The delays, statuses and faults forced on routes',
  output: overridesShape,
  run: ({ scope }) => [...scope.routeOverrides.values()],
});

export const setOverride = operation({
  method: 'PUT',
  path: 'overrides',
  summary: 'Force a delay, a status or a fault on a route; null clears',
  input: objectOf(
    {
      route: text('a route such as "GET /users"'),
      delay: z.nullable(millisecondsSchema),
      status: z.nullable(headShape.status),
      fault: z.nullable(headShape.fault),
    },
    ['route'],
  ),
  output: overridesShape,
  run(
    { backend, scope: { routeOverrides } },
    given: { route: string; delay?: number | null; status?: number | null; fault?: Fault | null },
  ): RouteOverride[] {
    // One whose file has gone since must still be clearable.
    const known = [...routeOverrides].find(([, { route }]) => route === given.route);
    const found = known ? undefined : findRoute(backend.folder, given.route);
    const key = known?.[0] ?? routeKey(found as NonNullable<typeof found>);
    const { delay, status, fault } = { ...routeOverrides.get(key), ...given };
    if (!delay && !status && !fault) routeOverrides.delete(key);
    else
      routeOverrides.set(key, {
        route: found?.name ?? given.route,
        delay: delay ?? undefined,
        status: status ?? undefined,
        fault: fault ?? undefined,
      });
    return [...routeOverrides.values()];
  },
});

export const createMock = operation({
  method: 'POST',
  path: 'mocks',
  summary: 'Write a file for a request in the journal: a new one for a miss, or a recording of a proxied reply',
  input: objectOf({ request: wholeNumber(1), path: text('a path such as "/users/[id]"'), text: text() }, ['request']),
  output: z.object({ file: z.string(), source: z.string() }),
  status: 201,
  async run(
    caller,
    { request, path, text: body }: { request: number; path?: string; text?: string },
  ): Promise<{ file: string; source: string }> {
    const { folder, config } = caller.backend;
    const entry = entryById(caller, request);
    const source =
      (path ?? body) === undefined
        ? await (await import('../../upstream/recording/from-journal')).saveEntry(folder, config, entry)
        : await (await import('../new-mock')).writeMock(caller.backend, entry, path, body);
    if (!source) throw new UserError('A file for this request exists already.', 409);
    return { file: folder.shown(source), source };
  },
});

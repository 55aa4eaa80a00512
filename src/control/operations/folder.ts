import * as z from 'zod/mini';
import { UserError } from '../../core/errors';
import { findRoute, routeKey } from '../../core/routes/picking';
import { millisecondsSchema } from '../../core/rules/schema';
import { objectOf, text, wholeNumber } from '../../core/rules/validate';
import type { RouteOverride } from '../../core/scope/scope';
import { displayPath } from '../../files/errors';
import { findProblems } from '../../folder/check';
import { findUnused } from '../../folder/unused';
import { operation } from '../operation';
import { entryById } from '../verification';

const overridesShape = z.array(
  z.object({ route: z.string(), delay: z.optional(z.number()), status: z.optional(z.number()) }),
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
  run: ({ backend }) => findUnused(backend.folder, backend.usage.names),
});

export const listOverrides = operation({
  method: 'GET',
  path: 'overrides',
  summary: 'The delays and statuses forced on routes',
  output: overridesShape,
  run: ({ scope }) => [...scope.routeOverrides.values()],
});

export const setOverride = operation({
  method: 'PUT',
  path: 'overrides',
  summary: 'Force a delay or an error status on a route; null clears',
  input: objectOf(
    {
      route: text('a route such as "GET /users"'),
      delay: z.nullable(millisecondsSchema),
      status: z.nullable(wholeNumber(400, 599)),
    },
    ['route'],
  ),
  output: overridesShape,
  run(
    { backend, scope: { routeOverrides } },
    given: { route: string; delay?: number | null; status?: number | null },
  ): RouteOverride[] {
    // One whose file has gone since must still be clearable.
    const known = [...routeOverrides].find(([, { route }]) => route === given.route);
    const found = known ? undefined : findRoute(backend.folder, given.route);
    const key = known?.[0] ?? routeKey(found as NonNullable<typeof found>);
    const { delay, status } = { ...routeOverrides.get(key), ...given };
    if (!delay && !status) routeOverrides.delete(key);
    else
      routeOverrides.set(key, {
        route: found?.name ?? given.route,
        delay: delay ?? undefined,
        status: status ?? undefined,
      });
    return [...routeOverrides.values()];
  },
});

export const createMock = operation({
  method: 'POST',
  path: 'mocks',
  summary: 'Write a file for a request in the journal: a new one for a miss, or a recording of a proxied reply',
  input: objectOf({ request: wholeNumber(1) }, ['request']),
  output: z.object({ file: z.string() }),
  status: 201,
  async run(caller, { request }: { request: number }): Promise<{ file: string }> {
    const { folder, config } = caller.backend;
    const { saveEntry } = await import('../../upstream/recording/from-journal');
    const label = await saveEntry(folder, config, entryById(caller, request));
    if (!label) throw new UserError('A file for this request exists already.', 409);
    return { file: folder.shown(label) };
  },
});

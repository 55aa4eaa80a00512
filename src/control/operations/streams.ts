import * as z from 'zod/mini';
import { UserError } from '../../core/errors';
import { Matcher } from '../../core/rules/matcher';
import { closeCodeSchema, messageShape, oneBodyAtMost, whenSchema } from '../../core/rules/schema';
import type { When } from '../../core/rules/types';
import { objectOf, text, unless } from '../../core/rules/validate';
import type { Connection, Message } from '../../core/scope/connection';
import { type Caller, operation } from '../operation';
import { describeWhen } from '../verification';

const { shape } = whenSchema;
const target = {
  path: shape.path.def.innerType,
  operation: shape.operation.def.innerType,
  variables: shape.variables.def.innerType,
};
const hasTarget = unless(
  ({ path, operation }: { path?: unknown; operation?: unknown }) =>
    (path ?? operation) === undefined && 'needs a "path" or an "operation"',
);
const counted = z.object({ clients: z.number() });

export interface Wanted {
  path?: When['path'];
  operation?: When['operation'];
  variables?: unknown;
}

/** Reaching nobody is refused, since a test that pushed too early would otherwise wait for ever. */
function clientsOn(
  { scope, isRemote }: Caller,
  { path, operation, variables }: Wanted,
  takes: (client: Connection) => boolean,
): Connection[] {
  const matcher = new Matcher({ path, operation, variables }, { isGuarded: isRemote });
  const all = [...scope.connections].filter(takes);
  const view = { method: 'WS', host: '', query: {}, headers: {}, cookies: {} };
  const clients = all.filter((client) => matcher.matches({ ...view, path: client.path, asked: client.asked ?? null }));
  if (clients.length > 0) return clients;
  const others =
    all.length > 0
      ? `There are clients on: ${[...new Set(all.map((client) => client.asked?.name ?? client.path))].join(', ')}.`
      : 'Wait for one with waitFor().';
  throw new UserError(
    `No client is connected to ${matcher.isForOperation ? describeWhen(matcher) : matcher.route().path} in this scope. ${others}`,
    404,
  );
}

export const listClients = operation({
  method: 'GET',
  path: 'clients',
  summary: 'The open WebSockets and event streams',
  output: z.array(
    z.object({ kind: z.enum(['websocket', 'events']), path: z.string(), operation: z.optional(z.string()) }),
  ),
  run: ({ scope }) =>
    [...scope.connections].map(({ kind, path, asked }) => ({ kind, path, ...(asked && { operation: asked.name }) })),
});

export const push = operation({
  method: 'POST',
  path: 'push',
  summary: "Send a message, or an event, to a path's clients",
  isQuestion: true,
  input: objectOf({ ...target, ...messageShape, event: text(), id: text() }).check(
    hasTarget,
    oneBodyAtMost,
    unless(
      (given) => !['json', 'text', 'base64'].some((key) => key in given) && 'needs one of "json", "text" and "base64"',
    ),
  ),
  output: counted,
  run(caller, { path, operation, variables, ...message }: Message & Wanted): { clients: number } {
    const clients = clientsOn(caller, { path, operation, variables }, ({ isCarrier }) => !isCarrier);
    for (const client of clients) client.send(message);
    return { clients: clients.length };
  },
});

export const disconnect = operation({
  method: 'POST',
  path: 'disconnect',
  summary: "Close a path's clients",
  isQuestion: true,
  input: objectOf({
    ...target,
    code: closeCodeSchema,
    reason: text().check(z.refine((reason) => Buffer.byteLength(reason) <= 123, 'text of up to 123 bytes')),
  }).check(hasTarget),
  output: counted,
  run(caller, { code, reason, ...wanted }: Wanted & { code?: number; reason?: string }): { clients: number } {
    // A path means its sockets, which are to break as a network would, with no `complete`.
    const clients = clientsOn(
      caller,
      wanted,
      ({ asked }) => (asked === undefined) === (wanted.operation === undefined),
    );
    for (const client of clients) client.close(code, reason);
    return { clients: clients.length };
  },
});

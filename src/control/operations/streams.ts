import * as z from 'zod/mini';
import { UserError } from '../../core/errors';
import { Matcher } from '../../core/rules/matcher';
import { closeCodeSchema, messageShape, oneBodyAtMost, whenSchema } from '../../core/rules/schema';
import type { When } from '../../core/rules/types';
import { objectOf, text, unless } from '../../core/rules/validate';
import type { Connection, Message } from '../../core/scope/connection';
import { type Caller, operation } from '../operation';

const path = whenSchema.shape.path.def.innerType;
const counted = z.object({ clients: z.number() });

/** Reaching nobody is refused, since a test that pushed too early would otherwise wait for ever. */
function clientsOn({ scope, isRemote }: Caller, wanted: When['path']): Connection[] {
  const matcher = new Matcher({ path: wanted }, { isGuarded: isRemote });
  const all = [...scope.connections];
  const clients = all.filter((client) => matcher.path?.match(client.path));
  if (clients.length > 0) return clients;
  const others =
    all.length > 0
      ? `There are clients on: ${[...new Set(all.map((client) => client.path))].join(', ')}.`
      : 'Wait for one with waitFor().';
  throw new UserError(`No client is connected to ${matcher.route().path} in this scope. ${others}`, 404);
}

export const listClients = operation({
  method: 'GET',
  path: 'clients',
  summary: 'The open WebSockets and event streams',
  output: z.array(z.object({ kind: z.enum(['websocket', 'events']), path: z.string() })),
  run: ({ scope }) => [...scope.connections].map((client) => ({ kind: client.kind, path: client.path })),
});

export const push = operation({
  method: 'POST',
  path: 'push',
  summary: "Send a message, or an event, to a path's clients",
  isQuestion: true,
  input: objectOf({ path, ...messageShape, event: text(), id: text() }, ['path']).check(
    oneBodyAtMost,
    unless(
      (given) => !['json', 'text', 'base64'].some((key) => key in given) && 'needs one of "json", "text" and "base64"',
    ),
  ),
  output: counted,
  run(caller, { path: wanted, ...message }: Message & { path: When['path'] }): { clients: number } {
    const clients = clientsOn(caller, wanted);
    for (const client of clients) client.send(message);
    return { clients: clients.length };
  },
});

export const disconnect = operation({
  method: 'POST',
  path: 'disconnect',
  summary: "Close a path's clients",
  isQuestion: true,
  input: objectOf(
    {
      path,
      code: closeCodeSchema,
      reason: text().check(z.refine((reason) => Buffer.byteLength(reason) <= 123, 'text of up to 123 bytes')),
    },
    ['path'],
  ),
  output: counted,
  run(
    caller,
    { path: wanted, code, reason }: { path: When['path']; code?: number; reason?: string },
  ): { clients: number } {
    const clients = clientsOn(caller, wanted);
    for (const client of clients) client.close(code, reason);
    return { clients: clients.length };
  },
});

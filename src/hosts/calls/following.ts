// The scope of the request that the app is serving, for the calls that it makes meanwhile.

import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import type { IncomingMessage } from 'node:http';
import { Server } from 'node:net';
import { resolve } from 'node:path';
import { parse as parseCookies } from 'cookie';
import { SCOPE_COOKIE, SCOPE_HEADER } from '../../control/paths';
import { messageOf, ScopeError } from '../../core/errors';
import { isLoopback } from '../../core/rules/loopback';
import { homeOf, makerOf } from '../../core/scope/scope-ids';
import { MemorySocket } from './memory-socket';
import { remoteTarget, urlOfHome } from './remote';
import type { CallTarget } from './target';

export interface Followed {
  id: string;
  /** The server that holds the scope, where the request may tell us. */
  home?: CallTarget;
}

const serving = new AsyncLocalStorage<Followed | undefined>();
/** By the store that made their scopes, since a port may pass to another program. */
const homes = new Map<string, CallTarget>();
const REMEMBERED_HOMES = 200;
const GONE = 'The request named a scope there, so most likely its test has ended.';

export function followedScope(): Followed | undefined {
  return serving.getStore();
}

/** `mockDir` is the folder that this process would have answered from. */
export function scopeNamedBy(req: IncomingMessage, mockDir: string | undefined): Followed | undefined {
  const { cookie, [SCOPE_HEADER]: header } = req.headers;
  const id =
    (header as string | undefined) ?? (cookie?.includes(SCOPE_COOKIE) ? parseCookies(cookie)[SCOPE_COOKIE] : '');
  if (!id || !/^[\w.:@-]+$/.test(id)) return undefined;
  const home = isFromThisMachine(req) && homeOf(id);
  if (!home) return { id };
  const key = `${makerOf(id)} ${home.port} ${mockDir}`;
  if (!homes.has(key)) homes.set(key, verified(urlOfHome(home), mockDir));
  if (homes.size > REMEMBERED_HOMES) homes.delete(homes.keys().next().value as string);
  return { id, home: homes.get(key) };
}

export function whileServing<Result>(req: IncomingMessage, scope: Followed | undefined, serve: () => Result): Result {
  // A kept-alive connection carries requests of several tests, so none inherits from the one before.
  if (!scope && !serving.getStore()) return serve();
  return serving.run(scope, () => {
    // The body's events come from the connection, outside this context.
    req.emit = AsyncResource.bind(req.emit, undefined, req);
    return serve();
  });
}

/** For every server of this process: `http`, `https` and `http2` all build on this class. */
export function followRequests(mockDir: string | undefined): void {
  const { emit } = Server.prototype;
  Server.prototype.emit = function (this: Server, ...args: [string, ...unknown[]]): boolean {
    const [event, req] = args as [string, IncomingMessage];
    if (!['request', 'checkContinue', 'upgrade'].includes(event) || !req?.headers || req.socket instanceof MemorySocket)
      return Reflect.apply(emit, this, args);
    return whileServing(req, scopeNamedBy(req, mockDir), () => Reflect.apply(emit, this, args));
  };
}

/** A tunnel or a proxy connects from loopback too, but says whom it acts for. */
function isFromThisMachine({ socket, headers }: IncomingMessage): boolean {
  const before = [headers['x-forwarded-for'], headers['x-real-ip']].flatMap((list) =>
    list ? String(list).split(',') : [],
  );
  return !headers.forwarded && [socket.remoteAddress, ...before].every((address) => isLoopback(address?.trim()));
}

/** No call, with its credentials, goes to a port before that has shown itself to be mihawk. */
function verified(url: string, mockDir: string | undefined): CallTarget {
  const target = remoteTarget(url, GONE);
  let check: Promise<void> | undefined;
  return {
    async answer(exchange, scopeId) {
      check ??= compareFolders(url, mockDir);
      await check.catch((error) => {
        check = undefined;
        throw new ScopeError(
          `The scope "${scopeId}" is unknown here, and no mihawk answers at ${url}, where it was made. Most likely its test has ended. ${messageOf(error).includes('not mihawk') ? 'Another program has that port.' : ''}`.trim(),
          410,
        );
      });
      return target.answer(exchange, scopeId);
    },
  };
}

async function compareFolders(url: string, ours: string | undefined): Promise<void> {
  const home = await (await import('../../control/connect')).connect(url);
  const { mockDir } = await home.config().finally(() => home.close());
  if (ours && resolve(String(mockDir)) !== resolve(ours))
    console.warn(
      `mihawk: a test's requests are answered from its folder, ${mockDir}, and not from ${ours}. If they should be the same, set "mockDir" in the config file or in mihawkOptions.`,
    );
}

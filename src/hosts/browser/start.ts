import * as z from 'zod/mini';
import { createControl } from '../../control/control';
import { SCOPE_PATH } from '../../control/paths';
import { inProcess, type Transport } from '../../control/transport';
import type { Control } from '../../control/types';
import { sourcesWith } from '../../core/decide';
import { DEFAULT_LIMITS } from '../../core/limits';
import { requireScenario } from '../../core/routes/scenarios';
import { delaySchema, replySchema } from '../../core/rules/schema';
import { flag, objectOf, oneOf, text, validated } from '../../core/rules/validate';
import type { Scope } from '../../core/scope/scope';
import type { BrowserOptions, Manifest } from '../bundle/manifest';
import { CookieJar } from './cookies';
import { FetchingEventSource } from './event-source';
import { largeFiles, type Page } from './exchange';
import { mockFetchOf } from './fetch';
import { BundledFolder } from './folder';
import { withGraphql } from './graphql';
import { usePlatform } from './platform';
import { persist } from './saved-state';
import { catchSockets } from './sockets';
import { randomUUID } from './stand-ins/crypto';
import { PageStore } from './store';
import { mockedXhr } from './xhr';

const optionsSchema = objectOf({
  unmatched: z.union([oneOf('passthrough', 'error'), replySchema], '"passthrough", "error" or a reply'),
  scenario: text(),
  delay: delaySchema,
  persistState: flag(),
  base: text(),
  logLevel: oneOf('silent', 'info'),
});

/** Where the one that runs in this page keeps the function that stops it. */
const RUNNING = Symbol.for('mihawk.stop');

/** The page's calls are caught as soon as the result is called, before its promise has settled. */
export function starter(manifest: Manifest): (options?: BrowserOptions) => Promise<Control> {
  return async (given = {}) => {
    usePlatform(manifest.types);
    const options = Object.entries(validated<BrowserOptions>(optionsSchema, given, 'options')).filter(
      ([, value]) => value !== undefined,
    );
    const config = {
      ...manifest.config,
      ...Object.fromEntries(options),
      limits: { ...DEFAULT_LIMITS, ...manifest.config.limits },
    };
    config.base = new URL(
      config.base?.replace(/\/?$/, '/') ?? '.',
      globalThis.document?.baseURI ?? location.href,
    ).pathname;
    const folder = new BundledFolder(manifest);
    if (config.scenario) requireScenario(folder, config.scenario);
    const { readers = [], later = [], runtimeFor: graphqlFor = undefined } = withGraphql ?? {};
    const page: Page = {
      config,
      folder,
      graphqlFor,
      store: new PageStore(),
      sources: sourcesWith({ readers, beforeFiles: [largeFiles], later }),
    };
    Reflect.get(globalThis, RUNNING)?.();
    return run(page);
  };
}

function run(page: Page): Control {
  const { store, config } = page;
  const jar = new CookieJar();
  const stopSaving = config.persistState ? persist(page, jar) : undefined;
  // The next page starts afresh, and must not find this one's login in `document.cookie`.
  const leave = ({ persisted }: PageTransitionEvent): unknown => persisted || stopSaving || jar.drop();
  addEventListener('pagehide', leave);
  let isClosed = false;
  const restore = catchCalls(page, jar, () => isClosed);
  const stop = (): void => {
    if (isClosed) return;
    isClosed = true;
    restore();
    removeEventListener('pagehide', leave);
    if (stopSaving) stopSaving();
    else jar.drop();
    for (const scope of store.all()) scope.close();
  };
  const backend = { ...page, statefulRoutes: () => undefined } as never;
  const transportFor = (scope: Scope): Transport => ({
    ...inProcess(backend, scope, () => isClosed),
    url: location.origin + (scope === store.default ? '' : SCOPE_PATH + scope.id),
    openScope: async () => transportFor(store.create()),
    close: async () => (scope === store.default ? stop() : store.close(scope)),
  });
  // A reset signs the user out too.
  store.default.listeners.add((event) => {
    if (event.type !== 'change' || event.operation !== 'POST reset') return;
    jar.drop();
    store.default.onChange?.();
  });
  const mock = createControl(transportFor(store.default));
  Object.assign(globalThis, { [RUNNING]: stop, mihawk: mock });
  return mock;
}

function catchCalls(page: Page, jar: CookieJar, isClosed: () => boolean): () => void {
  const { fetch, XMLHttpRequest, EventSource, WebSocket } = globalThis;
  const network: typeof fetch = (...given) => fetch(...given);
  const fromMocks = mockFetchOf(page, jar, network);
  // A client may have kept ours, and must go on working.
  const mockFetch: typeof fromMocks = async (request) => (isClosed() ? undefined : fromMocks(request));
  const ours = {
    async fetch(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
      const request = new Request(input, init);
      return (await mockFetch(request)) ?? network(request);
    },
    XMLHttpRequest: XMLHttpRequest && mockedXhr(XMLHttpRequest, mockFetch),
    EventSource: FetchingEventSource,
    WebSocket: catchSockets?.(WebSocket, page, jar) ?? WebSocket,
  };
  // Resources make their ids with it, and a page has it only under HTTPS.
  crypto.randomUUID ??= randomUUID as never;
  Object.assign(globalThis, ours);
  return () => {
    for (const [name, native] of Object.entries({ fetch, XMLHttpRequest, EventSource, WebSocket }))
      if (Reflect.get(globalThis, name) === Reflect.get(ours, name)) Reflect.set(globalThis, name, native);
  };
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { join, resolve } from 'node:path';
import { isFile } from '../code/resolve';
import type { ViteConfig } from '../code/vite-settings';
import { useViteConfig } from '../code/vite-settings';
import { loadRcFile } from '../config/rc-file';
import { hintIn } from '../core/outcome';
import { decodeLeniently, splitUrl } from '../core/rules/url-path';
import { isInside } from '../files/errors';
import { reportBrokenFiles } from '../pipeline/reload-report';
import type { BrowserOptions } from './bundle/manifest';
import { type ModuleHooks, type ModuleServer, VirtualModule } from './bundle/vite-module';
import { whileServing } from './calls/following';
import { explain } from './explain';
import { isForData } from './for-data';
import { startCatching } from './interception/patches';
import { settingsFrom } from './interception/settings';
import type { ConnectMiddleware } from './middleware';
import type { Overlay } from './overlay';
import { createOverlay, type MiddlewareOptions } from './overlay-options';

// The little of Vite's types that is used, so that any version fits and none need be installed.
interface ViteServer {
  config: ViteConfig & { publicDir: string; base: string; logLevel?: string; build: { outDir: string } } & Partial<
      Record<'server' | 'preview', { proxy?: object }>
    >;
  middlewares: { use(handle: ConnectMiddleware): unknown; stack?: { handle: unknown }[] };
  httpServer: {
    once(event: 'close', listener: () => void): unknown;
    on(event: 'upgrade', listener: (req: IncomingMessage, socket: Socket, early: Buffer) => void): unknown;
  } | null;
}

export interface ViteOptions extends MiddlewareOptions {
  /** Put the mocks in a production build, started before the app's first request: `true`, or their options. */
  inBuild?: boolean | BrowserOptions;
}

export interface VitePlugin extends ModuleHooks {
  name: string;
  configureServer(server: ViteServer & ModuleServer): void;
  configurePreviewServer(server: ViteServer): void;
  closeBundle(): Promise<void>;
}

const VITE_OWN = /^\/(@(vite[\w-]*|fs|id|[\w-]+-refresh)(\/|$)|node_modules\/|__vite|__open-in-editor)/;

/** Answers from the mocks folder on the dev and preview servers. It reads the rc file in Vite's root. */
export function mihawk({ inBuild = false, ...options }: ViteOptions = {}): VitePlugin {
  const { trigger: _trigger, unmatched: _unmatched, paths: _paths, control: _control, ...configKeys } = options;
  const virtual = new VirtualModule(configKeys, inBuild);
  const hosted = new Set<Overlay>();
  let stopCatching: (() => void) | undefined;
  // On a restart Vite makes the new server before it closes the old one, and does not say which one is closing.
  const rest = async (overlays: Iterable<Overlay>): Promise<void> => {
    stopCatching?.();
    stopCatching = undefined;
    await Promise.all([...overlays].map(({ engine }) => engine.rest()));
  };
  const install = (
    { config, middlewares, httpServer }: ViteServer,
    appFolders: string[],
    proxy: object = {},
  ): (() => void) => {
    useViteConfig(config.root, config);
    const rc = loadRcFile(undefined, undefined, config.root);
    const logLevel = config.logLevel === 'silent' ? 'silent' : 'info';
    const mockDir = resolve(config.root, options.mockDir ?? rc.options.mockDir ?? 'mocks');
    useViteConfig(mockDir, config);
    const overlay = createOverlay({ ...options, mockDir }, { watch: true, logLevel, ...rc.options }, true);
    for (const warning of rc.warnings) overlay.engine.log.warn(warning);
    void reportBrokenFiles(overlay.engine);
    httpServer?.on('upgrade', (req, socket, early) => {
      if (!isProxied(req.url as string, proxy)) overlay.serveSubscriptions(req, socket, early);
    });
    if (httpServer) httpServer.once('close', () => void rest([overlay]));
    else hosted.add(overlay);
    const base = /^\/.+\/$/.test(config.base) ? config.base : undefined;
    const handle: ConnectMiddleware = (req, res, next) => {
      const handOn = (): void => {
        // What Vite's proxy sends on is the request that the mocks have just passed over.
        const scope = isProxied(req.url as string, proxy) ? undefined : overlay.scopeElsewhere(req);
        // What the app calls while it renders a test's page is that test's too. Nothing else is ever caught.
        if (scope)
          stopCatching ??= startCatching({
            settings: settingsFrom({ unmatched: 'passthrough' }),
            follows: true,
            yields: true,
          });
        whileServing(req, scope, next);
      };
      if (belongsToApp(req, config.base, appFolders)) return handOn();
      overlay.serve(req, res, { base }).then((isAnswered) => {
        if (isAnswered) return;
        if (overlay.concerns(req, base) && isForData(req.headers)) logIfLost(overlay, req, res, base);
        handOn();
      }, next);
    };
    middlewares.use(handle);
    return () => putHostCheckFirst(middlewares.stack ?? [], handle);
  };
  return {
    name: 'mihawk',
    ...virtual.hooks,
    configureServer(server) {
      virtual.follow(server);
      // Each test answers for itself, and a miss must not fall through to a state that all of them share.
      if (virtual.isForTests) return undefined;
      return install(server, [server.config.root, server.config.publicDir], server.config.server?.proxy);
    },
    configurePreviewServer: (server) =>
      install(server, [resolve(server.config.root, server.config.build.outDir)], server.config.preview?.proxy),
    closeBundle: () => rest(hosted),
  };
}

export default mihawk;

/** The app's own files never meet a catch-all mock or the mocks' middleware. */
function belongsToApp({ url = '/', method, headers }: IncomingMessage, base: string, folders: string[]): boolean {
  if (method !== 'GET' && method !== 'HEAD') return false;
  const given = decodeLeniently(splitUrl(url).path);
  const path = given.startsWith(base) ? given.slice(base.length - 1) : given;
  const name = path.endsWith('/') ? `${path}index.html` : path;
  return (
    VITE_OWN.test(path) ||
    // A plugin's virtual module.
    (path.startsWith('/@') && headers['sec-fetch-dest'] === 'script') ||
    folders.some((folder) => folder && isInside(folder, join(folder, name)) && isFile(join(folder, name)))
  );
}

function isProxied(url: string, proxy: object): boolean {
  return Object.keys(proxy).some((start) =>
    start.startsWith('^') ? new RegExp(start).test(url) : url.startsWith(start),
  );
}

/** Up to version 6, Vite checks the Host header only after the plugins have had the request. */
function putHostCheckFirst(stack: { handle: unknown }[], ours: ConnectMiddleware): void {
  const at = stack.findIndex(({ handle }) => handle === ours);
  const check = stack.findIndex(({ handle }) => /host(Check|Validation)/i.test(Object(handle).name));
  if (at >= 0 && check > at) stack.splice(at, 0, ...stack.splice(check, 1));
}

/** Vite answers a path that it does not know with the app's page, which hides a slip in a URL. */
function logIfLost({ engine }: Overlay, req: IncomingMessage, res: ServerResponse, base: string | undefined): void {
  const { method = 'GET', url = '/' } = req;
  res.once('finish', async () => {
    const isPage = req.url !== url && splitUrl(req.url as string).path.endsWith('index.html');
    if (!isPage && res.statusCode !== 404) return;
    const asked = base && url.startsWith(base) ? url.slice(base.length - 1) : url;
    const { miss } = await explain(engine, { method, url: asked, headers: {} }).catch(() => ({ miss: undefined }));
    const sent = res.statusCode === 404 ? 'a 404' : "the app's page";
    engine.log.warn(`No mock answers ${method} ${url}, so Vite sent ${sent}${miss ? hintIn(miss) : ''}`);
  });
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import { join, resolve } from 'node:path';
import { isFile } from '../code/resolve';
import { loadRcFile } from '../config/rc-file';
import { decodeLeniently, splitUrl } from '../core/rules/url-path';
import { isInside } from '../files/errors';
import { reportBrokenFiles } from '../pipeline/reload-report';
import type { ConnectMiddleware } from './middleware';
import type { Overlay } from './overlay';
import { createOverlay, type MiddlewareOptions } from './overlay-options';

// The little of Vite's types that is used, so that any version fits and none need be installed.
interface ViteServer {
  config: { root: string; publicDir: string; base: string; logLevel?: string; build: { outDir: string } };
  middlewares: { use(handle: ConnectMiddleware): unknown };
  httpServer: { once(event: 'close', listener: () => void): unknown } | null;
}

export interface VitePlugin {
  name: string;
  configureServer(server: ViteServer): void;
  configurePreviewServer(server: ViteServer): void;
  closeBundle(): Promise<void>;
}

const VITE_OWN = /^\/(@[\w-]+|node_modules\/|__vite|__open-in-editor)/;

/** Answers from the mocks folder on the dev and preview servers. It reads the rc file in Vite's root. */
export function mihawk(options: MiddlewareOptions = {}): VitePlugin {
  // On a restart Vite makes the new server before it closes the old one.
  const withoutPort: Overlay[] = [];
  const install = ({ config, middlewares, httpServer }: ViteServer, appFolders: string[]): void => {
    const rc = loadRcFile(undefined, undefined, config.root);
    const logLevel = config.logLevel === 'silent' ? 'silent' : 'info';
    const mockDir = resolve(config.root, options.mockDir ?? rc.options.mockDir ?? 'mocks');
    const overlay = createOverlay({ ...options, mockDir }, { watch: true, logLevel, ...rc.options });
    for (const warning of rc.warnings) overlay.engine.log.warn(warning);
    void reportBrokenFiles(overlay.engine);
    if (httpServer) httpServer.once('close', () => void overlay.mock.close());
    else withoutPort.push(overlay);
    middlewares.use((req: IncomingMessage, res: ServerResponse, next) => {
      if (belongsToApp(req, config.base, appFolders)) next();
      else overlay.serve(req, res).then((isAnswered) => isAnswered || next(), next);
    });
  };
  return {
    name: 'mihawk',
    configureServer: (server) => install(server, [server.config.root, server.config.publicDir]),
    configurePreviewServer: (server) => install(server, [resolve(server.config.root, server.config.build.outDir)]),
    closeBundle: async () => withoutPort.shift()?.mock.close(),
  };
}

export default mihawk;

/** The app's own files never meet a catch-all mock or the mocks' middleware. */
function belongsToApp({ url = '/', method }: IncomingMessage, base: string, folders: string[]): boolean {
  if (method !== 'GET' && method !== 'HEAD') return false;
  const given = decodeLeniently(splitUrl(url).path);
  const path = given.startsWith(base) ? given.slice(base.length - 1) : given;
  const name = path.endsWith('/') ? `${path}index.html` : path;
  return (
    VITE_OWN.test(path) ||
    folders.some((folder) => folder && isInside(folder, join(folder, name)) && isFile(join(folder, name)))
  );
}

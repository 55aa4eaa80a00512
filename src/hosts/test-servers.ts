import { isDeepStrictEqual } from 'node:util';
import { LIBRARY_OVERRIDES } from '../config/config';
import { loadRcFile } from '../config/rc-file';
import type { Options } from '../config/schema';
import { connect } from '../control/connect';
import type { Control } from '../control/types';
import { UserError } from '../core/errors';
import { isPlainObject } from '../core/json';
import { startMihawk } from './port/start';

export interface FixtureOptions {
  /** Config keys, laid over the rc file's. */
  mihawkOptions: Options;
  /** A running server to use instead of the worker's own. The default is MIHAWK_URL. */
  mihawkUrl: string | undefined;
  /** Hosts that the mock answers for: `api.example.test`, `*.example.test`, `localhost:8888`. */
  mihawkHosts: string[];
  /** A test fails if one of its requests found no mock. */
  mihawkStrict: boolean;
}

/** One worker's servers: a single one, unless some of its tests ask for other options. */
export class TestServers {
  private readonly opened: { key: unknown; server: Promise<Control> }[] = [];

  get(options: Options, url: string | undefined = process.env.MIHAWK_URL): Promise<Control> {
    const known = this.opened.find(({ key }) => isDeepStrictEqual(key, [options, url]));
    if (known) return known.server;
    const server = open(options, url);
    this.opened.push({ key: [options, url], server });
    return server;
  }

  async close(): Promise<void> {
    // A server that did not start has failed its tests already.
    for (const result of await Promise.allSettled(this.opened.splice(0).map(({ server }) => server)))
      if (result.status === 'fulfilled') await result.value.close();
  }
}

async function open(overrides: Options, url: string | undefined): Promise<Control> {
  const rc = loadRcFile();
  for (const warning of rc.warnings) console.warn(`mihawk: ${warning}`);
  const options = { ...withoutRecording(rc.options), ...LIBRARY_OVERRIDES, persistState: false, ...overrides };
  return url
    ? connect(url, { token: overrides.controlToken ?? (process.env.MIHAWK_CONTROL_TOKEN || options.controlToken) })
    : startMihawk(options);
}

/** Each recording mode becomes the one that asks the backend at the same point, and saves nothing. */
function withoutRecording({ recordAs: _, ...options }: Options): Options {
  const passive = (mode: unknown): unknown =>
    mode === 'record' ? 'fallback' : mode === 'refresh' || mode === 'capture' ? 'always' : mode;
  const passiveProxy = (proxy: unknown): unknown => {
    if (Array.isArray(proxy)) return proxy.map(passiveProxy);
    if (!isPlainObject(proxy)) return proxy;
    const { recordAs: _, mode = 'fallback', ...rest } = proxy;
    return { ...rest, mode: passive(mode) };
  };
  return {
    ...options,
    ...(options.proxy && { proxy: passiveProxy(options.proxy) as Options['proxy'] }),
    ...(options.proxyMode && { proxyMode: passive(options.proxyMode) as Options['proxyMode'] }),
  };
}

export function requireHosts(hosts: string[]): void {
  const wrong = hosts.find((host) => !/^[^/\s]+$/.test(host));
  if (wrong !== undefined)
    throw new UserError(`"${wrong}" in mihawkHosts is no host such as api.example.test or localhost:8888.`);
}

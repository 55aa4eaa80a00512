import type { Config } from '../config/config';
import { REMOTE_JSON } from '../config/older-keys';
import { UserError } from '../core/errors';
import { compilePrefixes, type Params } from '../core/rules/path-pattern';
import type { ProxyMode, ProxyOptions } from '../core/rules/types';
import { canonicalPath } from '../core/rules/url-path';
import { withinDeadline } from '../node/deadline';

/** What is to happen to one request, as far as the proxy is concerned. */
export interface Plan extends ProxyOptions {
  mode: ProxyMode;
  /** For `:name` in the target. */
  params: Params;
  /** The request is addressed to another host, whose origin is the target. */
  isForward?: boolean;
}

interface Entry {
  options: ProxyOptions;
  covers: (path: string) => Params | undefined;
}

export const ANY_HOST = '*';
const compiled = new WeakMap<Config, Entry[]>();

export function proxyEntries(config: Config): Entry[] {
  let entries = compiled.get(config);
  if (!entries) {
    entries = [config.proxy ?? []].flat().map((given) => {
      const options = asProxyOptions(given);
      const paths = config.proxyPath ?? options.paths;
      return {
        options: { ...options, mode: config.proxyMode ?? options.mode ?? 'fallback' },
        covers: paths ? compilePrefixes(paths) : () => ({}),
      };
    });
    compiled.set(config, entries);
  }
  return entries;
}

function asProxyOptions(given: string | ProxyOptions): ProxyOptions {
  return typeof given === 'string' ? { target: given } : given;
}

/** Whether it is the original mihawk's `setJsonByRemote`. */
export function isRemoteJson(plan: Plan | undefined): boolean {
  return plan !== undefined && REMOTE_JSON in plan && (plan.mode === 'record' || plan.mode === 'refresh');
}

/** Whether the real backend is asked before any mock. */
export function goesFirst(mode: ProxyMode | undefined): boolean {
  return mode === 'always' || mode === 'capture' || mode === 'refresh';
}

export function isForwardProxy(config: Config): boolean {
  return proxyEntries(config).some(({ options }) => options.target === ANY_HOST);
}

/** The first of the config's proxies that covers a path. `origin` is set for a request to the forward proxy. */
export function planFor(config: Config, path: string, origin?: string): Plan | undefined {
  for (const { options, covers } of proxyEntries(config)) {
    if ((options.target === ANY_HOST) !== (origin !== undefined)) continue;
    const params = covers(canonicalPath(path));
    if (!params) continue;
    const plan: Plan = { mode: 'fallback', params, ...options };
    return origin ? { ...plan, target: origin, isForward: true } : plan;
  }
  return undefined;
}

/** `over` is a rule's or a hook's choice. Settings meant for one target, such as its credentials, never go to another. */
export function amendPlan(plan: Plan | undefined, over: ProxyOptions, params: Params = {}): Plan {
  const keepsTarget =
    over.target === undefined || (plan?.target && new URL(over.target).origin === new URL(plan.target).origin);
  const given = Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined));
  return {
    ...(keepsTarget ? plan : undefined),
    mode: plan?.mode ?? 'always',
    ...given,
    params: { ...plan?.params, ...params },
  };
}

export interface Destination {
  origin: URL;
  /** With the query, as it is sent. */
  path: string;
}

let lastTarget: { text: string; url: URL } | undefined;

export function destinationOf({ target, rewrite, params }: Plan, path: string, query: string): Destination {
  if (!target)
    throw new UserError('A reply asks for the proxy, but names no target, and the config has none for this path.', 500);
  if (lastTarget?.text !== target) lastTarget = { text: target, url: new URL(target) };
  const origin = lastTarget.url;
  const search = [origin.search.slice(1), query].filter(Boolean).join('&');
  const withQuery = (start: string): Destination => ({
    origin,
    path: search ? `${start}${start.includes('?') ? '&' : '?'}${search}` : start,
  });
  if (/\/:[A-Za-z_]/.test(origin.pathname)) {
    const fill = (_all: string, name: string): string => {
      if (Object.hasOwn(params, name)) return `/${encodeURIComponent(params[name] as string)}`;
      throw new UserError(`The proxy target has :${name}, which the matched path does not.`, 500);
    };
    return withQuery(origin.pathname.replace(/\/:([A-Za-z_]\w*)/g, fill));
  }
  const rewritten = typeof rewrite === 'function' ? String(rewrite(path)) : rewriteByTable(path, rewrite);
  const base = origin.pathname.replace(/\/$/, '');
  return withQuery(
    base +
      (rewritten.startsWith('/') || (base && !rewritten) ? '' : '/') +
      rewritten.replace(/[^!-~]+/g, encodeURIComponent),
  );
}

function rewriteByTable(path: string, table: Record<string, string> = {}): string {
  for (const [source, replacement] of Object.entries(table)) {
    const pattern = new RegExp(source);
    const rewritten = withinDeadline(source, () =>
      pattern.test(path) ? path.replace(pattern, replacement) : undefined,
    );
    if (rewritten !== undefined) return rewritten;
  }
  return path;
}

export function tooLargeToRecord({ limits }: Config): string {
  return `the reply is over ${limits.recordingBytes} bytes, which is limits.recordingBytes.`;
}

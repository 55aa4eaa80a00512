import * as http from 'node:http';
import * as https from 'node:https';
import type { BrowserContext, Cookie, Route } from '@playwright/test';
import { ROUTED_HEADER } from '../config/origins';
import { SCOPE_COOKIE, SCOPE_PATH } from '../control/paths';
import type { Control } from '../control/types';
import { DEFAULT_LIMITS } from '../core/limits';
import { isLoopback } from '../core/rules/loopback';
import { hostMatches } from '../core/rules/matcher';
import { decompress } from '../files/compression';
import { forReal } from '../node/for-real';
import { requireHosts } from './test-servers';

export interface Routing {
  mock: Control;
  server: URL;
  baseURL: string | undefined;
  hosts: string[];
}

interface Call {
  url: URL;
  method: string;
  headers: Record<string, string>;
  body?: Buffer;
}

// As in the Fetch standard.
const MOST_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];

const routed = new WeakMap<BrowserContext, Routing>();

export function scopeCookies({ mock, server, baseURL }: Routing): Cookie[] {
  const cookie = { name: SCOPE_COOKIE, value: mock.id, path: '/', expires: -1, httpOnly: true, secure: false };
  return [server, ...(baseURL ? [new URL(baseURL)] : [])].map(({ hostname }) => ({
    ...cookie,
    domain: hostname,
    sameSite: 'Lax',
  }));
}

/** Uses no extra header in the browser: Playwright would repeat it on a redirect, to whatever host. */
export async function routeToScope(context: BrowserContext, routing: Routing): Promise<void> {
  const { mock, server, hosts } = routing;
  if (routed.get(context) === routing) return;
  routed.set(context, routing);
  requireHosts(hosts);
  await context.addCookies(scopeCookies(routing));
  // A page on another origin sends the server no cookie.
  await context.route(
    ({ origin, pathname }) => origin === server.origin && !pathname.startsWith('/__mihawk/'),
    async (route) => {
      const request = route.request();
      if ((await request.headerValue('cookie'))?.includes(`${SCOPE_COOKIE}=`)) return route.fallback();
      const { pathname, search } = new URL(request.url());
      return route.fallback({ url: `${server.origin}${SCOPE_PATH}${mock.id}${pathname}${search}` });
    },
  );
  if (hosts.length === 0) return;
  await context.route(
    (url) => isListed(url, hosts),
    // Aborting fails only where the page has gone.
    (route) => answer(route, routing).catch(() => route.abort('connectionreset').catch(() => {})),
  );
}

function isListed({ host }: URL, hosts: string[]): boolean {
  return hosts.some((listed) => hostMatches(listed.toLowerCase().replace(/:(80|443)$/, ''), host));
}

/** Playwright does not route what follows a redirect, so one to a listed host must not reach the browser. */
async function answer(route: Route, routing: Routing): Promise<void> {
  const request = route.request();
  let call: Call = {
    url: new URL(request.url()),
    method: request.method(),
    headers: await request.allHeaders(),
    body: request.postDataBuffer() ?? undefined,
  };
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const response = await ask(call, routing);
    const status = response.statusCode as number;
    const { headers, body } = await readReply(response);
    const next = REDIRECTS.includes(status) && headers.location ? new URL(headers.location, call.url) : undefined;
    if (!next || !isListed(next, routing.hosts)) return route.fulfill({ status, headers, body });
    const keepsMethod = status > 303 || call.method === 'HEAD' || (status < 303 && call.method !== 'POST');
    call = keepsMethod ? { ...call, url: next } : { url: next, method: 'GET', headers: call.headers };
    if (request.isNavigationRequest() && call.method === 'GET')
      return route.fulfill({ headers: { ...headers, refresh: `0;url=${next}` }, contentType: 'text/html', body: '' });
  }
  return route.abort();
}

function ask({ url, method, headers, body }: Call, { server, mock }: Routing): Promise<http.IncomingMessage> {
  const options = {
    method,
    path: url.pathname + url.search,
    headers: { ...headers, ...mock.headers, [ROUTED_HEADER]: '1', host: url.host, 'content-length': body?.length ?? 0 },
    servername: '',
    rejectUnauthorized: !isLoopback(server.host),
  };
  return new Promise((resolve, reject) => {
    forReal(() => (server.protocol === 'https:' ? https : http).request(server, options, resolve))
      .on('error', reject)
      .end(body);
  });
}

/** The browser takes a fulfilled body as it is, so it is unpacked here. */
async function readReply(response: http.IncomingMessage): Promise<{ headers: Record<string, string>; body: Buffer }> {
  const { 'content-encoding': coding, 'content-length': _, 'transfer-encoding': __, ...rest } = response.headers;
  const sent = Buffer.concat(await response.toArray());
  return {
    headers: Object.fromEntries(Object.entries(rest).map(([name, value]) => [name, [value].flat().join('\n')])),
    body: coding && sent.length > 0 ? await decompress(sent, coding, DEFAULT_LIMITS.recordingBytes) : sent,
  };
}

import { hintIn } from '../../core/outcome';
import { isMockablePath } from '../../core/rules/url-path';
import type { CookieJar } from './cookies';
import { Exchange, type Page } from './exchange';
import { networkError, replyFor } from './reply';
import { untilAborted } from './stand-ins/clock';
import { STATUS_TEXTS } from './status-texts';

/** Gives the mocks' response, or nothing where the network is to answer. */
export type MockFetch = (request: Request) => Promise<Response | undefined>;

const MOST_REDIRECTS = 20;

export function mockFetchOf(page: Page, jar: CookieJar, network: typeof fetch): MockFetch {
  const ask = async (request: Request, redirects = 0): Promise<Response | undefined> => {
    const { method, signal, credentials, redirect } = request;
    const url = new URL(request.url);
    if (!/^https?:$/.test(url.protocol) || !isMockablePath(url.pathname)) return undefined;
    const hasCookies = credentials === 'include' || (credentials !== 'omit' && url.origin === location.origin);
    const cookie = hasCookies && jar.headerFor(url);
    const headers = { ...Object.fromEntries(request.headers), ...(cookie && { cookie }) };
    const bytes = /^(GET|HEAD)$/.test(method) ? undefined : Buffer.from(await request.clone().arrayBuffer());
    signal.throwIfAborted();
    const exchange = new Exchange(page, { method, url, headers, bytes, signal });
    const { outcome, outgoing } = await untilAborted(exchange.answer(), signal);
    if (outcome.kind === 'missed' && page.config.unmatched === 'error') {
      exchange.entry.status = 404;
      exchange.log();
      exchange.announce('request');
      throw new TypeError(`No mock answers ${method} ${exchange.request.path}${hintIn(outcome.explanation)}.`);
    }
    if (!outgoing) {
      exchange.announce('request');
      return undefined;
    }
    const {
      status,
      headers: { 'set-cookie': cookies = [], ...given },
      body,
    } = await replyFor(exchange, outgoing);
    if (hasCookies) for (const line of [cookies].flat()) jar.take(line, url);
    if (hasCookies && cookies.length > 0) page.store.default.onChange?.();
    if (given.location && /^30[12378]$/.test(String(status)) && redirect !== 'manual') {
      if (redirect === 'error' || redirects === MOST_REDIRECTS) throw networkError();
      const keepsBody = status > 303 || (status < 303 && method !== 'POST');
      if (!keepsBody) request.headers.delete('content-type');
      const onward = new Request(new URL(String(given.location), url), {
        ...{ signal, credentials, headers: request.headers },
        ...(keepsBody ? { method, body: bytes?.length ? (bytes as BodyInit) : undefined } : {}),
      });
      return withFacts((await ask(onward, redirects + 1)) ?? (await network(onward)), { redirected: true });
    }
    const lines = Object.entries(given).flatMap(([name, value]) =>
      [value].flat().map((line): [string, string] => [name, line]),
    );
    const response = new Response(body, {
      status: Math.min(status, 599),
      statusText: STATUS_TEXTS[status],
      headers: lines,
    });
    return withFacts(response, {
      status,
      url: url.href.replace(/#.*/, ''),
      type: url.origin === location.origin ? 'basic' : 'cors',
    });
  };
  return (request) => ask(request);
}

/** What a script cannot give to the constructor. */
function withFacts(response: Response, facts: object): Response {
  const { clone } = response;
  for (const [name, value] of Object.entries({ ...facts, clone: () => withFacts(clone.call(response), facts) }))
    Object.defineProperty(response, name, { value, configurable: true });
  return response;
}

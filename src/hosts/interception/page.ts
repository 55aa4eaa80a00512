// Under jsdom or happy-dom there is a page, and a URL may be relative to it.

import { isHttpUrl } from '../../core/rules/url-path';
import { realGlobal, SANDBOX } from '../../node/realm';

const ORIGIN_FOR_FETCH = Symbol.for('undici.globalOrigin.1');

type Page = { document?: { baseURI?: string } };

/** Jest's window is not the global object that we see. */
export function pageUrl(): URL | undefined {
  const { document } = (Reflect.get(realGlobal, SANDBOX) ?? globalThis) as Page;
  return document?.baseURI && isHttpUrl(document.baseURI) ? new URL(document.baseURI) : undefined;
}

/** Node's `fetch` and `Request` resolve a URL against this. */
export function patchRelativeUrls(): () => void {
  if (!pageUrl() || Reflect.get(realGlobal, ORIGIN_FOR_FETCH)) return () => {};
  const isPatched = Reflect.defineProperty(realGlobal, ORIGIN_FOR_FETCH, { get: pageUrl, configurable: true });
  return () => isPatched && Reflect.deleteProperty(realGlobal, ORIGIN_FOR_FETCH);
}

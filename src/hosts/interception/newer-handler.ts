// From undici 8, `fetch` gives its dispatcher a handler with other methods.

import type { Handler } from './dispatch';

type Headers = Record<string, string | string[]>;

interface Controller {
  rawHeaders: Buffer[];
  abort(reason?: Error): void;
  pause(): void;
  resume(): void;
}

interface NewerHandler {
  onRequestStart(controller: Controller): void;
  onResponseStarted?(): void;
  onResponseStart(controller: Controller, status: number, headers: Headers, statusText: string): void;
  onResponseData(controller: Controller, chunk: Buffer): void;
  onResponseEnd(controller: Controller, trailers: object): void;
  onResponseError(controller: Controller, error: Error): void;
}

/** Any other handler is given back as it is. */
export function asOlderHandler(given: Handler): Handler {
  const newer = given as unknown as NewerHandler;
  if (typeof given.onHeaders === 'function' || typeof newer.onResponseStart !== 'function') return given;
  let isPaused = false;
  const controller: Controller = {
    rawHeaders: [],
    abort() {},
    pause() {
      isPaused = true;
    },
    resume() {},
  };
  return {
    onConnect: (abort) => newer.onRequestStart(Object.assign(controller, { abort })),
    onResponseStarted: () => newer.onResponseStarted?.(),
    onHeaders(status, rawHeaders, resume, statusText) {
      const headers: Headers = Object.create(null);
      for (let at = 0; at < rawHeaders.length; at += 2) {
        const [name = '', value = ''] = rawHeaders.slice(at, at + 2).map((text) => text.toString('latin1'));
        const earlier = headers[name.toLowerCase()];
        headers[name.toLowerCase()] = earlier === undefined ? value : [earlier, value].flat();
      }
      newer.onResponseStart(Object.assign(controller, { rawHeaders, resume }), status, headers, statusText);
      return true;
    },
    onData(chunk) {
      isPaused = false;
      newer.onResponseData(controller, chunk);
      return !isPaused;
    },
    onComplete: () => newer.onResponseEnd(controller, {}),
    onError: (error) => newer.onResponseError(controller, error),
  };
}

import type { Dialect } from '../control/http-api';

const DYNAMOCK = /^\/___(fixtures|config)([/?]|$)/;
const WEM2K = /^\/wem2k\/v1\/update\/?(\?|$)/;

/** The loader of the protocol that owns this URL, so that only its users pay for its code. */
export function dialectAt(url: string): (() => Promise<Dialect>) | undefined {
  if (DYNAMOCK.test(url)) return async () => (await import('./dynamock/routes')).answerDynamock;
  if (WEM2K.test(url)) return async () => (await import('./wem2k')).answerWem2k;
  return undefined;
}

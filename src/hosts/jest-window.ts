// Jest with jsdom gives a test file a browser's globals without `fetch`, and the browser builds of our dependencies.
// The library cannot run on those, so there an entry is loaded by Node itself.

import { realGlobal, SANDBOX } from '../node/realm';
import { hasWindowBody, withNodeBody } from './window-body';

const LENT = [
  'Request',
  'Response',
  'ReadableStream',
  'WritableStream',
  'TransformStream',
  'TextEncoder',
  'TextDecoder',
];

/** `here` is the `require` of the entry's own folder. */
export function loadEntry(entry: { exports: unknown }, here: NodeJS.Require, name: string): void {
  entry.exports = load(here, name);
}

function load(here: NodeJS.Require, name: string): unknown {
  if (globalThis === realGlobal || !('document' in globalThis)) return here(name);
  Reflect.set(realGlobal, SANDBOX, globalThis);
  const file = here.resolve(name);
  if (name.includes('intercept')) lendFetch();
  return realGlobal.process.getBuiltinModule('node:module').createRequire(file)(file);
}

/** Whoever loads `mihawk/intercept` has code that calls `fetch`. A polyfill of their own stays. */
function lendFetch(): void {
  const window = globalThis as Record<string, unknown>;
  for (const name of LENT) window[name] ??= Reflect.get(realGlobal, name);
  if (window.Request === realGlobal.Request)
    window.Request = class Request extends realGlobal.Request {
      constructor(input: string, init?: RequestInit) {
        super(input, withNodeSignal(init));
      }
    };
  window.fetch ??= async (input: string, init?: RequestInit) =>
    realGlobal.fetch(input, withNodeSignal(hasWindowBody(init) ? await withNodeBody(init) : init));
}

function withNodeSignal(init: RequestInit | undefined): RequestInit | undefined {
  const given = init?.signal;
  if (!given) return init;
  const controller = new realGlobal.AbortController();
  if (given.aborted) controller.abort(given.reason);
  else given.addEventListener('abort', () => controller.abort(given.reason));
  return { ...init, signal: controller.signal };
}

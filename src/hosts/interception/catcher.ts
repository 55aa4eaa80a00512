// Which interception a call belongs to.

import { AsyncLocalStorage } from 'node:async_hooks';
import { isLoopback } from '../../core/rules/loopback';
import { isForReal } from '../../node/for-real';
import { followedScope } from '../calls/following';
import type { CallTarget } from '../calls/target';
import { isLocalMock } from '../port/local-transport';
import type { CatchSettings } from './settings';

export interface Catcher {
  settings: CatchSettings;
  /** Without one, it catches only the calls that are made for a request of a test. */
  target?: CallTarget;
  /** Calls that are made for a request are answered in the scope that the request names. */
  follows?: boolean;
  /** It is there unasked, so any other that covers a host comes first. */
  yields?: boolean;
  /** When it stops, calls under way never settle, since nobody may be left to handle their errors. */
  abandons?: boolean;
}

export interface UnderWay {
  /** `GET api.example.test/me` */
  name: string;
  fail(error: Error): void;
  /** Ends it on our side, and leaves its client waiting for ever. */
  abandon(): void;
}

export interface Caught {
  target: CallTarget;
  scopeId?: string;
  settings: CatchSettings;
  /** Its catcher's calls. */
  underWay: Set<UnderWay>;
  /** Its errors are logged too, as an app may catch them and show something else. */
  logs: boolean;
}

/** Oldest first. */
export const catchers = new Map<Catcher, Caught['underWay']>();
const running = new AsyncLocalStorage<{ catcher: Catcher; target?: CallTarget }>();

export function runWith<Result>(catcher: Catcher, target: CallTarget, fn: () => Result): Result {
  return running.run({ catcher, target }, fn);
}

/** Like `runWith`, for the rest of the caller's work. */
export function enter(catcher: Catcher): void {
  running.enterWith({ catcher });
}

/** Must be asked as the call begins. One that is not caught goes out for real. */
export function catchCall(origin: URL): Caught | undefined {
  if (isForReal() || isLocalMock(origin)) return undefined;
  const [run, followed] = [running.getStore(), followedScope()];
  const covering = [...catchers.keys()].filter(
    ({ settings, target }) => settings.covers(origin) && (target ?? followed?.home),
  );
  const rivals = covering.some(({ yields }) => !yields) ? covering.filter(({ yields }) => !yields) : covering;
  const catcher = rivals.find((each) => each === run?.catcher) ?? rivals.at(-1);
  if (!catcher) return undefined;
  const chosen = run?.catcher === catcher ? run.target : undefined;
  const scope = catcher.follows && !chosen ? followed : undefined;
  const target = (chosen ?? scope?.home ?? catcher.target) as CallTarget;
  return {
    target,
    scopeId: scope?.id,
    settings: catcher.settings,
    logs: catcher.follows === true,
    underWay: catchers.get(catcher) as Caught['underWay'],
  };
}

/** The scope to name in a call to this machine, so that it also follows a call of the app to itself or its services. */
export function scopeToPassTo(origin: URL): string | undefined {
  return !isForReal() && isLoopback(origin.host) ? followedScope()?.id : undefined;
}

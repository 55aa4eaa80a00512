// Mock code that never gives way would keep our signal listeners from running, and so hold the terminal.

import { writeSync } from 'node:fs';
import { join } from 'node:path';
import { lastActs } from '../code/last-acts';
import { runningUserCode, unfinishedUserCode } from '../code/stack';
import type { Position } from '../files/errors';
import { FileError } from '../files/errors';
import { packageRoot } from '../files/package-root';
import { printable } from '../log/style';
import type { StallStep } from './watchdog-signals';
import { CELL, ENDING, ON_STALL, TICK_MS } from './watchdog-signals';

const READY_WITHIN_MS = 1000;
/** A loop of promises is not always in the user's code at the moment that we look. */
const LOOKS_FOR_A_NAME = 4;

let cells: Int32Array | undefined;
/** These last until the running code gives way. */
let [isReleased, isNamed] = [false, false];
let looks = 0;

/** Starts the watchdog's thread, and returns a function that waits for it. A folder with no code never pays for one. */
export function startWatchdog(): () => void {
  if (cells) return () => {};
  const shared = new Int32Array(new SharedArrayBuffer(Object.keys(CELL).length * 4));
  cells = shared;
  const { Worker }: typeof import('node:worker_threads') = require('node:worker_threads');
  // Before the thread takes the signal over, since the first listener that is added takes it back.
  process.prependListener('SIGINT', () => {
    Atomics.store(shared, CELL.ending, ENDING.heard);
    if (process.listenerCount('SIGINT') === 1) process.exit(130);
  });
  Object.defineProperty(process, Symbol.for(ON_STALL), { value: (step: StallStep) => onStall(step, shared) });
  setInterval(() => Atomics.add(shared, CELL.heartbeat, 1), TICK_MS / 2).unref();
  const resourceLimits = { maxYoungGenerationSizeMb: 1 };
  new Worker(join(packageRoot, 'dist', 'cli', 'watchdog-thread.js'), {
    workerData: shared.buffer,
    execArgv: [],
    env: {},
    resourceLimits,
  })
    .on('message', () => process.emit('SIGINT', 'SIGINT'))
    // A Node with no inspector serves all the same.
    .on('error', () => {})
    .unref();
  return () => void Atomics.wait(shared, CELL.isReady, 0, READY_WITHIN_MS);
}

/** Runs in the midst of whatever holds the main thread. */
function onStall(step: StallStep, shared: Int32Array): void {
  const frame: (Position & { file: string }) | undefined =
    runningUserCode() ?? (step === 'release' ? undefined : unfinishedUserCode());
  const say = (level: string, reason: string): void =>
    void (frame && writeSync(2, `${level} ${printable(new FileError(frame.file, reason, frame).message)}\n`));
  if (step === 'end') {
    const ending = Atomics.load(shared, CELL.ending);
    // Once it has been heard, only the user's own code is a reason to cut the ending short.
    if (ending >= ENDING.saving || (!frame && (ending === ENDING.heard || ++looks < LOOKS_FOR_A_NAME))) return;
    Atomics.store(shared, CELL.ending, ENDING.saving);
    say('error', 'this code was still running, and never gave way. Look for a loop that does not end.');
    lastActs.run();
    Atomics.store(shared, CELL.ending, ENDING.saved);
    return;
  }
  // A debugger that is paused looks the same.
  if (!frame || (require('node:inspector') as typeof import('node:inspector')).url()) return;
  if (!isReleased) releaseSignals();
  if (step !== 'name' || isNamed) return;
  isNamed = true;
  say(
    'warning',
    'this code has run for a second without giving way, and every request waits for it. Ctrl-C ends the server.',
  );
}

/** With no listener, the system itself ends the process. */
function releaseSignals(): void {
  isReleased = true;
  lastActs.run();
  const taken = (['SIGTERM', 'SIGHUP'] as const).map((signal) => ({ signal, listeners: process.listeners(signal) }));
  for (const { signal } of taken) process.removeAllListeners(signal);
  setImmediate(() => {
    for (const { signal, listeners } of taken) for (const listener of listeners) process.on(signal, listener);
    [isReleased, isNamed] = [false, false];
  });
}

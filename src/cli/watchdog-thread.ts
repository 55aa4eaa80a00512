// Runs beside mock code, and is what hears Ctrl-C when that never gives way.

import { writeSync } from 'node:fs';
import { Session } from 'node:inspector';
import { runInThisContext } from 'node:vm';
import { parentPort, workerData } from 'node:worker_threads';
import type { StallStep } from './watchdog-signals';
import { CELL, ENDING, ON_STALL, TICK_MS } from './watchdog-signals';

/** In ticks with no heartbeat. */
const [RELEASE_AFTER, NAME_AFTER, ABANDON_AFTER, ABANDON_SAVING_AFTER] = [2, 10, 15, 40];

const cells = new Int32Array(workerData);
let [lastBeat, silence] = [0, 0];
/** Ticks since a Ctrl-C that the process has not outlived in good order. */
let sinceInterrupt: number | undefined;

/** The inspector can run a function in the midst of a loop. Its answer is not waited for. */
function askMainThread(step: StallStep): void {
  const session = new Session();
  session.connectToMainThread();
  session.post('Runtime.evaluate', { expression: `process[Symbol.for('${ON_STALL}')]('${step}')` });
  session.disconnect();
}

/** Returns when the process is to be ended. */
function watch(): void {
  Atomics.store(cells, CELL.isReady, 1);
  Atomics.notify(cells, CELL.isReady);
  for (;;) {
    Atomics.wait(cells, CELL.idle, 0, TICK_MS);
    const beat = Atomics.load(cells, CELL.heartbeat);
    silence = beat === lastBeat ? silence + 1 : 0;
    lastBeat = beat;
    if (sinceInterrupt === undefined) {
      if (silence >= RELEASE_AFTER && silence <= NAME_AFTER * 2)
        askMainThread(silence < NAME_AFTER ? 'release' : 'name');
      continue;
    }
    const ending = Atomics.load(cells, CELL.ending);
    const waited = Math.min(++sinceInterrupt, silence);
    if (ending === ENDING.saved || waited > ABANDON_SAVING_AFTER) return;
    if (waited >= RELEASE_AFTER && ending !== ENDING.saving) askMainThread('end');
    if (waited > ABANDON_AFTER && ending === ENDING.unheard)
      return void writeSync(2, 'error Mock code is blocked in a call that never returns.\n');
  }
}

/** Only a script can hear SIGINT outside the main thread. */
function untilInterrupted(run: () => void): void {
  for (;;) {
    try {
      Object.assign(globalThis, { run });
      runInThisContext('run()', { breakOnSigint: true });
      return;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
      sinceInterrupt ??= 0;
      parentPort?.postMessage('SIGINT');
    }
  }
}

// Twice, so that the second signal that npm sends along with the terminal's is heard too.
untilInterrupted(() => untilInterrupted(watch));
process.kill(process.pid, 'SIGINT');
Atomics.wait(cells, CELL.idle, 0, TICK_MS);
process.kill(process.pid, 'SIGKILL');

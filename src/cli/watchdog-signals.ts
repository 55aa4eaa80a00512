// What the main thread and its watchdog share.

export const TICK_MS = 100;
/** The name under which `process` offers the function that the watchdog has the main thread run. */
export const ON_STALL = 'mihawk.stall';

/** Places in their shared memory. */
export const CELL = { heartbeat: 0, isReady: 1, ending: 2, idle: 3 };
/** How far the main thread has come with a Ctrl-C. */
export const ENDING = { unheard: 0, heard: 1, saving: 2, saved: 3 };

/** `release` lets other signals end the process, `name` says what runs, and `end` also saves. */
export type StallStep = 'release' | 'name' | 'end';

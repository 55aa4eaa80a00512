import { watch } from 'node:fs';
import { basename } from 'node:path';

export interface DirectoryWatch {
  close(): unknown;
}

export interface DirectoryListener {
  /** `rename` is for a name that came or went. With no name, anything may have changed. */
  event(kind: 'rename' | 'change', name: string | null): void;
  error(error: unknown): void;
}

/** Far above chokidar's default, since a request asks the disk by itself and only the log waits for this. */
const POLL_MS = 500;

let persistent = true;

/** For an app that must be able to end by itself. */
export function watchWithoutHolding(): void {
  persistent = false;
}

/** The variable by which Vite, webpack and others are told that a mount sends no events. */
export function isPollingAsked(): boolean {
  return !/^(false|0|)$/i.test(process.env.CHOKIDAR_USEPOLLING ?? '');
}

/**
 * One system watch, which costs the same however many files there are. chokidar would look at every one of them after
 * each event, and its throttle would lose the second of two quick saves.
 */
export function listenTo(directory: string, { event, error }: DirectoryListener): DirectoryWatch {
  return watch(directory, { persistent }, event).on('error', error);
}

/** For where the system tells nothing. */
export function pollFor(directory: string, { event }: DirectoryListener): DirectoryWatch {
  const chokidar: typeof import('chokidar') = require('chokidar');
  const options = { depth: 0, ignoreInitial: true, followSymlinks: false, usePolling: true, persistent };
  return (
    chokidar
      .watch(directory, { ...options, interval: POLL_MS, binaryInterval: POLL_MS })
      .on('all', (kind, path) => event(kind === 'change' ? kind : 'rename', basename(path)))
      // The request that needs such a file reports it.
      .on('error', () => {})
  );
}

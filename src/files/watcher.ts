import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { codeOf, displayPath, isInside, messageOf } from './errors';
import { hasChanged, stampOf } from './stamp';

/** `events` listens to the system, `poll` asks the disk at every `sync()`, `off` notices nothing by itself. */
export type WatchMode = 'events' | 'poll' | 'off';

export interface WatcherHooks {
  warn?(message: string): void;
  /** Called once a burst of events is over, with the paths that it named. */
  settled?(paths: string[]): void;
}

type Listener = (path: string) => void;

interface Tracked {
  stamp: string;
  listeners: Set<Listener>;
}

/** One directory: the files read from it, and under the directory's own path its list of names. */
interface Place {
  tracked: Map<string, Tracked>;
  /** Files that were read and not kept, until the watch is live. */
  glanced?: Map<string, { stamp: string }>;
  watcher?: FSWatcher;
  failed?: boolean;
}

const SETTLE_MS = 30;

/**
 * Tells whoever read something from disk that it has changed. Events are only noted, and take effect in `sync()`,
 * which runs before each request. Whatever has no live watcher (yet, or any more) is polled there instead.
 */
export class Watcher {
  /** Grows with every change, so that derived values can tell that they are stale. */
  version = 0;
  isClosed = false;
  private readonly places = new Map<string, Place>();
  private readonly polled = new Set<Place>();
  private readonly pending = new Set<string>();
  private readonly unreported = new Set<string>();
  private timer: NodeJS.Timeout | undefined;
  private warned = false;

  constructor(
    private mode: WatchMode,
    private readonly hooks: WatcherHooks = {},
  ) {}

  /** Calls `listener` once, when the file may have changed. Call this before reading it. */
  watchFile(path: string, listener: Listener): void {
    if (this.mode !== 'off') this.track(dirname(path), path, listener);
  }

  /** Calls `listener` once, when a name may have come or gone. Call this before listing it. */
  watchDirectory(path: string, listener: Listener): void {
    this.track(path, path, listener);
  }

  /** For a file that is read and not kept, so that a save before its directory has a watch is still reported. */
  glanceAt(path: string): void {
    const place = this.places.get(dirname(path));
    if (this.mode !== 'events' || !place || place.failed || !this.polled.has(place)) return;
    place.glanced ??= new Map();
    if (!place.glanced.has(path)) place.glanced.set(path, { stamp: stampOf(path) });
  }

  sync(): void {
    if (this.pending.size > 0) {
      const paths = [...this.pending];
      this.pending.clear();
      for (const path of paths) this.touch(path);
    }
    if (this.polled.size > 0) for (const place of [...this.polled]) this.poll(place);
  }

  /** Asks the disk about every directory, whatever the mode. True if anything had changed. */
  recheckDirectories(): boolean {
    const before = this.version;
    for (const [path, { tracked }] of [...this.places]) {
      const own = tracked.get(path);
      if (own && hasChanged(path, own)) this.notify(tracked, path);
    }
    return this.version !== before;
  }

  /** For a file that we wrote ourselves: it has changed, and so may each directory above it. */
  touchUpwards(path: string): void {
    this.touch(path);
    if (dirname(path) !== path) this.touchUpwards(dirname(path));
  }

  private touch(path: string): void {
    for (const place of [this.places.get(path), this.places.get(dirname(path))]) {
      if (place) this.notify(place.tracked, path);
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.mode = 'off';
    clearTimeout(this.timer);
    this.polled.clear();
    await Promise.all([...this.places.values()].map((place) => place.watcher?.close()));
  }

  private track(directory: string, path: string, listener: Listener): void {
    let place = this.places.get(directory);
    if (!place) {
      place = { tracked: new Map() };
      this.places.set(directory, place);
      if (this.mode !== 'off') this.polled.add(place);
    }
    if (!place.watcher && !place.failed) this.schedule();
    const tracked = place.tracked.get(path);
    if (tracked) tracked.listeners.add(listener);
    else place.tracked.set(path, { stamp: stampOf(path), listeners: new Set([listener]) });
  }

  private notify(tracked: Place['tracked'], path: string): void {
    const listeners = tracked.get(path)?.listeners;
    if (!listeners) return;
    tracked.delete(path);
    this.version++;
    for (const listener of listeners) listener(path);
  }

  private poll({ tracked }: Place): void {
    for (const [path, entry] of [...tracked]) {
      if (!hasChanged(path, entry)) continue;
      this.notify(tracked, path);
      // A change made before its directory had a watch comes with no event, and must be reported all the same.
      if (this.mode === 'events') this.unreported.add(path);
      this.schedule();
    }
  }

  private recheckGlanced(place: Place): void {
    for (const [path, known] of place.glanced ?? []) {
      if (!hasChanged(path, known)) continue;
      this.unreported.add(path);
      this.schedule();
    }
    place.glanced = undefined;
  }

  private schedule(): void {
    if (this.mode === 'events') this.timer ??= setTimeout(() => void this.settle(), SETTLE_MS).unref();
  }

  private async settle(): Promise<void> {
    const { watch } = await import('chokidar');
    this.timer = undefined;
    if (this.mode !== 'events') return;
    this.sync();
    for (const [directory, place] of this.places) {
      if (place.watcher || place.failed) continue;
      if (existsSync(directory)) this.listen(directory, place, watch);
      else if (place.tracked.size === 0) this.forget(directory, place);
    }
    const paths = [...this.unreported];
    this.unreported.clear();
    if (paths.length > 0) this.hooks.settled?.(paths);
  }

  private forget(directory: string, place: Place): void {
    this.places.delete(directory);
    this.polled.delete(place);
  }

  /**
   * One system watch a directory, and none a file. Raw events are used because chokidar's own are throttled, which
   * would lose the second of two quick saves.
   */
  private listen(directory: string, place: Place, watch: typeof import('chokidar').watch): void {
    const own = directory.replaceAll('\\', '/');
    const ignored = (path: string): boolean => path.replaceAll('\\', '/') !== own;
    const watcher = watch(directory, { depth: 0, ignoreInitial: true, ignored, usePolling: false });
    // chokidar would stat every entry now and after each event, for a list that we keep ourselves.
    watcher._readdirp = () => undefined;
    place.watcher = watcher;
    watcher.on('raw', (event, name) => this.note(directory, event, name));
    watcher.on('ready', () => {
      if (place.watcher !== watcher || place.failed) return;
      this.polled.delete(place);
      this.poll(place);
      this.recheckGlanced(place);
      if (!existsSync(directory)) this.stopListeningUnder(directory);
    });
    watcher.on('error', (error) => {
      if (codeOf(error) === 'ENOENT') return this.stopListeningUnder(directory);
      place.failed = true;
      this.polled.add(place);
      if (this.warned) return;
      this.warned = true;
      const reason = codeOf(error) === 'ENOSPC' ? 'the system has no file watches left' : messageOf(error);
      this.hooks.warn?.(`Cannot watch ${displayPath(directory)}: ${reason}. Asking the disk on each request instead.`);
    });
  }

  private note(directory: string, event: string, name: string | null): void {
    const path = name ? join(directory, name) : directory;
    this.pending.add(path);
    this.unreported.add(path);
    if (event === 'rename' || !name) {
      this.pending.add(directory);
      // A watch follows its directory when that is moved or deleted, and would miss a new one in its place.
      if (!name || name === basename(directory)) this.stopListeningUnder(directory);
      else if (this.places.has(path)) this.stopListeningUnder(path);
    }
    this.schedule();
  }

  private stopListeningUnder(root: string): void {
    for (const [directory, place] of this.places) {
      if (!directory.startsWith(root) || !isInside(root, directory)) continue;
      void place.watcher?.close();
      place.watcher = undefined;
      if (this.mode !== 'off') this.polled.add(place);
    }
    this.schedule();
  }
}

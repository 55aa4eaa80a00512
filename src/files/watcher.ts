import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf, messageOf } from '../core/errors';
import { clearTimeout, setTimeout } from '../node/clock';
import { type DirectoryListener, type DirectoryWatch, isPollingAsked, listenTo, pollFor } from './directory-watch';
import { Doubt } from './doubt';
import { displayPath, isInside } from './errors';
import { wayTo } from './real-path';
import { hasChanged, identityOf, isBeingSaved, roughStampOf, stampOf } from './stamp';
import { TEMPORARY_NAME } from './write';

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
  /** Each with the paths that it asked about, which lead here. */
  listeners: Map<Listener, string[]>;
}

/** One directory: the files read from it, and under the directory's own path its list of names. */
interface Place {
  tracked: Map<string, Tracked>;
  /** Files that were read and not kept, until the watch can be trusted. */
  glanced?: Map<string, { stamp: string }>;
  watch?: DirectoryWatch;
  /** Of the directory that the watch is on. */
  identity?: string;
  /** Files that we have added, and the timer after which the directory is listed again. */
  added?: { paths: Set<string>; timer: NodeJS.Timeout };
}

const [SETTLE_MS, BURST_MS] = [30, 200];

/**
 * Tells whoever read something from disk that it has changed. Events are only noted, and take effect in `sync()`,
 * which runs before each request. Whatever has no system watch (yet, or any more) is compared with the disk there.
 */
export class Watcher {
  /** Grows with every change, so that derived values can tell that they are stale. */
  version = 0;
  isClosed = false;
  private readonly places = new Map<string, Place>();
  private readonly polled = new Set<Place>();
  private readonly pending = new Set<string>();
  private readonly unreported = new Set<string>();
  private readonly doubt: Doubt | undefined;
  private distrustsEvents = isPollingAsked();
  private timer: NodeJS.Timeout | undefined;
  private warned = false;

  constructor(
    private mode: WatchMode,
    private readonly hooks: WatcherHooks = {},
  ) {
    if (mode === 'events') this.doubt = new Doubt((isLast) => this.compareAll(isLast));
  }

  /** Calls `listener` once, when the file may have changed. Call this before reading it. */
  watchFile(path: string, listener: Listener): void {
    if (this.mode === 'off') return;
    const end = this.watchLinks(path, listener);
    this.track(dirname(end), end, listener, path);
  }

  /** Calls `listener` once, when a name may have come or gone. Call this before listing it. */
  watchDirectory(path: string, listener: Listener): void {
    const end = this.watchLinks(path, listener);
    this.track(end, end, listener, path);
  }

  /** Gives the real path, and calls `listener` once when a link on the way there gets another target. */
  watchLinks(path: string, listener: Listener): string {
    const { end, links } = wayTo(path);
    for (const link of this.mode === 'off' ? [] : links) {
      // macOS has /tmp and /var as links, and a watch on its root would hear of the whole disk.
      if (process.platform !== 'darwin' || dirname(link) !== '/') this.track(dirname(link), link, listener, path);
    }
    return end;
  }

  /** For a file that is read and not kept, so that a save which sends no event is still reported. */
  glanceAt(path: string): void {
    const place = this.places.get(dirname(path));
    if (this.mode !== 'events' || !place || (place.watch && !this.doubt?.isOn)) return;
    place.glanced ??= new Map();
    if (!place.glanced.has(path)) place.glanced.set(path, { stamp: stampOf(path) });
  }

  /** For a mount that sends no events. */
  usePolling(): void {
    this.distrustsEvents = true;
  }

  sync(): void {
    if (this.pending.size > 0) {
      const paths = [...this.pending];
      this.pending.clear();
      for (const path of paths) this.touch(path);
    }
    if (this.polled.size > 0) for (const place of [...this.polled]) this.compare(place);
    this.doubt?.look();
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

  /** For a file that we wrote ourselves, and have put in the index. */
  noteWritten(path: string): void {
    this.touch(path);
    this.version++;
  }

  /** For a new file of ours that `listener` has in its list already. A burst of them then costs one listing, at its end. */
  noteAdded(path: string, listener: Listener): void {
    const directory = dirname(path);
    const place = this.places.get(directory);
    const names = place?.tracked.get(directory);
    // Events must tell of whatever else comes or goes meanwhile.
    if (!place?.watch || this.polled.has(place) || names?.listeners.size !== 1 || !names.listeners.has(listener))
      return;
    const listAgain = (): void => {
      place.added = undefined;
      this.pending.add(directory);
      this.schedule();
    };
    names.stamp = roughStampOf(directory);
    place.added ??= { paths: new Set(), timer: setTimeout(listAgain, BURST_MS).unref() };
    place.added.paths.add(path);
    place.added.timer.refresh();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.mode = 'off';
    clearTimeout(this.timer);
    this.polled.clear();
    this.doubt?.close();
    await Promise.all([...this.places.values()].map((place) => this.unwatch(place)));
  }

  private touch(path: string): void {
    for (const place of [this.places.get(path), this.places.get(dirname(path))]) {
      if (place) this.notify(place.tracked, path);
    }
  }

  private track(directory: string, path: string, listener: Listener, askedAs: string): void {
    let place = this.places.get(directory);
    if (!place) {
      place = { tracked: new Map() };
      this.places.set(directory, place);
      if (this.mode !== 'off') this.polled.add(place);
    }
    if (!place.watch) this.schedule();
    const tracked = place.tracked.get(path) ?? { stamp: stampOf(path), listeners: new Map<Listener, string[]>() };
    const asked = tracked.listeners.get(listener) ?? [];
    if (!asked.includes(askedAs)) tracked.listeners.set(listener, [...asked, askedAs]);
    place.tracked.set(path, tracked);
  }

  private notify(tracked: Place['tracked'], path: string): void {
    const listeners = tracked.get(path)?.listeners;
    if (!listeners) return;
    // Taken at its word, an empty file would become the last good one, or wipe the state that it seeds.
    if (this.mode === 'events' && isBeingSaved(path)) {
      this.pending.add(path);
      this.schedule();
      return;
    }
    tracked.delete(path);
    this.version++;
    for (const [listener, asked] of listeners) for (const each of asked) listener(each);
  }

  private compare({ tracked }: Place): void {
    for (const [path, entry] of [...tracked]) {
      if (tracked.get(path) !== entry || !hasChanged(path, entry)) continue;
      this.notify(tracked, path);
      this.report(path);
      // No event has told the watch that its directory was replaced.
      const own = this.places.get(path);
      if (own?.watch && own.identity !== identityOf(path)) this.stopListeningUnder(path);
    }
  }

  private compareAll(isLast: boolean): void {
    for (const place of [...this.places.values()]) {
      this.compare(place);
      for (const [path, known] of place.glanced ?? []) {
        if (!hasChanged(path, known)) continue;
        place.glanced?.delete(path);
        this.report(path);
      }
      if (isLast && place.watch) place.glanced = undefined;
    }
  }

  private report(path: string): void {
    if (this.mode === 'events') this.unreported.add(path);
    this.schedule();
  }

  private schedule(): void {
    if (this.mode === 'events') this.timer ??= setTimeout(() => this.settle(), SETTLE_MS).unref();
  }

  private settle(): void {
    this.timer = undefined;
    this.sync();
    for (const [directory, place] of this.places) {
      if (place.watch) continue;
      if (existsSync(directory)) this.listen(directory, place);
      else if (place.tracked.size === 0) {
        this.places.delete(directory);
        this.polled.delete(place);
      }
    }
    const paths = [...this.unreported].filter((path) => !this.pending.has(path));
    for (const path of paths) this.unreported.delete(path);
    if (paths.length > 0) this.hooks.settled?.(paths);
  }

  private listen(directory: string, place: Place): void {
    const listener: DirectoryListener = {
      event: (kind, name) => this.note(directory, kind, name),
      // Windows fails a watch whose directory is deleted.
      error: () => this.stopListeningUnder(directory),
    };
    try {
      place.identity = identityOf(directory);
      place.watch = (this.distrustsEvents ? pollFor : listenTo)(directory, listener);
      if (!this.distrustsEvents) this.polled.delete(place);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return;
      place.watch = pollFor(directory, listener);
      const reason = codeOf(error) === 'ENOSPC' ? 'the system has no file watches left' : messageOf(error);
      if (!this.warned)
        this.hooks.warn?.(
          `Cannot watch ${displayPath(directory)}: ${reason}. Asking the disk on each request instead.`,
        );
      this.warned = true;
    }
    this.compare(place);
    Doubt.raise();
  }

  private note(directory: string, kind: 'rename' | 'change', name: string | null): void {
    const path = name ? join(directory, name) : directory;
    this.pending.add(path);
    this.report(path);
    if (kind === 'change' && name) return;
    const { added } = this.places.get(directory) ?? {};
    if (added && (added.paths.has(path) ? existsSync(path) : TEMPORARY_NAME.test(name ?? ''))) return;
    this.pending.add(directory);
    // A watch follows its directory when that is moved or deleted, and would miss a new one in its place.
    if (!name || name === basename(directory)) this.stopListeningUnder(directory);
    else if (this.places.has(path)) this.stopListeningUnder(path);
  }

  private stopListeningUnder(root: string): void {
    for (const [directory, place] of this.places) {
      if (!directory.startsWith(root) || !isInside(root, directory)) continue;
      void this.unwatch(place);
      if (this.mode !== 'off') this.polled.add(place);
    }
    this.schedule();
  }

  private unwatch(place: Place): unknown {
    const { watch } = place;
    place.watch = undefined;
    if (watch) Doubt.raise();
    return watch?.close();
  }
}

/** For a reader that goes by `version` alone. */
export function ignore(): void {}

import type { Limits } from '../limits';
import type { Bytes } from '../platform';
import { platform } from '../platform';
import type { HeaderMap, RequestHeaders } from '../rules/types';

/** A body as far as it was kept. */
export interface BodyCopy {
  bytes: Bytes | string;
  /** Of the whole body. */
  size: number;
  isWhole: boolean;
}

/** What decided a request's reply, as things stood then. It is plain JSON, which entries may share, so never change it. */
export interface Reasons {
  /** Set if a file answered: the values of its path's params. They are put into words only when somebody asks. */
  params?: Record<string, string>;
  held?: string[];
  forced?: string[];
  near?: { source: string; failed: string }[];
  nearest?: string[];
}

let lastId = 0;

/** One request, as raw as it came. It is parsed only when somebody asks, which keeps the journal cheap. */
export class JournalEntry {
  id = ++lastId;
  /** For a shared store: the latest news of it that has been written there, and the name by which more can follow. */
  declare shared?: string;
  declare sharedAs?: string;
  readonly time = platform.dateNow();
  scenario: string | undefined = undefined;
  body: BodyCopy | undefined = undefined;
  trailers: Record<string, string | undefined> | undefined = undefined;
  source: string | undefined = undefined;
  ruleId: string | undefined = undefined;
  status: number | undefined = undefined;
  replyHeaders: HeaderMap | undefined = undefined;
  replyBody: Bytes | string | undefined = undefined;
  replyIsWhole = true;
  /** While the reply is being streamed. */
  replyChunks: Bytes[] | undefined = undefined;
  /** In milliseconds, once the reply is over. */
  duration: number | undefined = undefined;
  error: string | undefined = undefined;
  note: string | undefined = undefined;
  reasons: Reasons | undefined = undefined;
  /** For a request to the forward proxy. */
  forwardHost: string | undefined = undefined;
  violations: string[] | undefined = undefined;
  /** The name of its GraphQL operation. `null` where it only asks whether we know a persisted query. */
  operation: string | null | undefined = undefined;
  /** Listeners have heard of it, and its body is in. */
  isAnnounced = false;
  /** What the journal has counted for it; -1 once it has left. */
  weight = 0;

  constructor(
    readonly method: string,
    readonly url: string,
    readonly isSecure: boolean,
    readonly httpVersion: string,
    readonly headers: RequestHeaders & { host?: string; cookie?: string; upgrade?: string },
    readonly rawHeaders: string[],
  ) {}
}

/** Roughly what an entry takes in memory besides its text and bodies. */
const ENTRY_BYTES = 1000;

/** The memory that the journals of one server share. */
export class JournalPool {
  bytes = 0;
  readonly journals = new Set<Journal>();

  /** The largest journal gives way, so that a busy scope cannot empty a quiet one. */
  trim({ allJournalsBytes, journalBytes, journalEntries }: Limits): void {
    if (this.bytes <= allJournalsBytes) return;
    // Limits that were raised for one scope must be reachable.
    const cap = Math.max(allJournalsBytes, journalBytes + journalEntries * ENTRY_BYTES);
    while (this.bytes > cap) {
      const largest = [...this.journals].reduce((a, b) => (b.footprint > a.footprint ? b : a));
      // A tenth at a time, to make the search rare.
      const goal = largest.footprint * 0.9;
      while (largest.footprint > goal) largest.dropOldest();
    }
  }
}

/** A scope's latest requests, bounded in number and bytes. */
export class Journal {
  /** How many old entries were dropped to make room. A count must allow for them. */
  dropped = 0;
  /** For whoever packs its entries: they, how often they have been handed out, and who is told of each that leaves. */
  slots: (JournalEntry | undefined)[] = [];
  reads = 0;
  declare onDrop?: (entry: JournalEntry) => void;
  private head = 0;
  private bytes = 0;

  constructor(private readonly pool: JournalPool) {}

  get footprint(): number {
    return this.bytes + this.size * ENTRY_BYTES;
  }

  /** Oldest first. */
  get entries(): JournalEntry[] {
    this.reads++;
    return this.slots.slice(this.head) as JournalEntry[];
  }

  get size(): number {
    return this.slots.length - this.head;
  }

  add(entry: JournalEntry, limits: Limits): void {
    if (this.slots.push(entry) === 1) this.pool.journals.add(this);
    this.pool.bytes += ENTRY_BYTES;
    this.reweigh(entry, limits);
  }

  /** Call it after adding a body to an entry. */
  reweigh(entry: JournalEntry, limits: Limits): void {
    if (entry.weight < 0) return;
    let weight = entry.url.length + (entry.body?.bytes.length ?? 0) + (entry.replyBody?.length ?? 0);
    for (const text of entry.rawHeaders) weight += text.length;
    this.bytes += weight - entry.weight;
    this.pool.bytes += weight - entry.weight;
    entry.weight = weight;
    while (this.size > 0 && (this.size > limits.journalEntries || this.bytes > limits.journalBytes)) this.dropOldest();
    this.pool.trim(limits);
  }

  clear(): void {
    this.pool.bytes -= this.footprint;
    this.pool.journals.delete(this);
    for (const entry of this.entries) entry.weight = -1;
    this.slots = [];
    this.head = 0;
    this.bytes = 0;
    this.dropped = 0;
  }

  dropOldest(): void {
    const entry = this.slots[this.head] as JournalEntry;
    this.slots[this.head++] = undefined;
    this.bytes -= entry.weight;
    this.pool.bytes -= entry.weight + ENTRY_BYTES;
    entry.weight = -1;
    this.dropped++;
    this.onDrop?.(entry);
    if (this.head < 1024 || this.head * 4 < this.size) return;
    // In place, since each new list would outlive the young generation.
    this.slots.copyWithin(0, this.head).length = this.size;
    this.head = 0;
  }
}

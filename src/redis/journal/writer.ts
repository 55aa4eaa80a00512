// Adds this replica's requests and events to a scope's stream.

import type { JournalEntry } from '../../core/scope/journal';
import { nextTick, setTimeout } from '../../node/clock';
import { Batch } from '../batch';
import { channelOf, keysOf, type Replica } from '../replica';
import { APPEND } from '../scope-scripts';
import { EntryEncoder, type EntryNews } from './entry-codec';

type Item = { entry: JournalEntry; news: EntryNews; isFirst: boolean } | { event: object };

/** A request that has no reply after this long is written as it stands, so that one which never gets any counts too. */
const UNANSWERED_MS = 20;
/** Records are trimmed whole, so none may be a large part of the journal. */
const [RECORD_BYTES, RECORD_ITEMS] = [256 * 1024, 256];

export class JournalWriter {
  private readonly keys: string[];
  private readonly channel: string;
  private readonly batch = new Batch<Item, unknown>(nextTick, (items) => this.send(items));
  private arrived: JournalEntry[] = [];
  private last: Promise<unknown> | undefined;
  private weighed = 0;

  constructor(
    private readonly replica: Replica,
    private readonly scopeId: string,
  ) {
    this.keys = keysOf(replica, scopeId);
    this.channel = channelOf(replica, scopeId, 'journal');
  }

  noteArrival(entry: JournalEntry): void {
    if (this.arrived.push(entry) === 1) setTimeout(() => this.writeArrived(), UNANSWERED_MS).unref();
  }

  /** Resolves once Redis has it. Listeners hear each kind of news of an entry once. */
  write(entry: JournalEntry, news: EntryNews): Promise<unknown> | undefined {
    const { shared: before } = entry;
    if (before === 'request') return undefined;
    if (before !== 'open' || news === 'request') entry.shared = news;
    this.last = this.batch.add({ entry, news: before === news ? 'update' : news, isFirst: before === undefined });
    return this.last;
  }

  writeEvent(event: object): void {
    this.last = this.batch.add({ event });
  }

  /** Resolves once Redis has all that has come so far, or has failed to take it. */
  flush(): Promise<unknown> | undefined {
    this.writeArrived();
    return this.last?.catch(() => {});
  }

  private writeArrived(): void {
    const { arrived } = this;
    this.arrived = [];
    for (const entry of arrived) if (entry.shared === undefined) void this.write(entry, 'update');
  }

  private async send(items: Item[]): Promise<unknown> {
    const { journalBytes } = this.replica.limits();
    const records: Promise<void>[] = [];
    let [encoder, added, count] = [new EntryEncoder(), [] as JournalEntry[], 0];
    for (const [index, item] of items.entries()) {
      if ('event' in item) encoder.addEvent(item.event);
      else {
        const { entry, news, isFirst } = item;
        if (isFirst && news !== 'request') entry.sharedAs = `${this.replica.id}${entry.id}`;
        encoder.addEntry(news, entry, entry.sharedAs, isFirst);
        if (isFirst) added.push(entry);
      }
      const isFull =
        ++count === RECORD_ITEMS || encoder.bytes + count * 1000 > Math.min(RECORD_BYTES, journalBytes / 8);
      if (!isFull && index < items.length - 1) continue;
      records.push(this.append(encoder.text, added));
      [encoder, added, count] = [new EntryEncoder(), [], 0];
    }
    return records.length === 1 ? records[0] : Promise.all(records);
  }

  private async append(text: string, added: JournalEntry[]): Promise<void> {
    const { journalEntries, journalBytes, allJournalsBytes } = this.replica.limits();
    const given = [added.length, text, journalEntries, journalBytes, this.channel];
    const [firstId, bytes] = await this.replica.connection.run<[number, number]>(APPEND, this.keys, given);
    for (const [index, entry] of added.entries()) entry.id = firstId + index;
    // Limits that were raised for one scope must be reachable.
    const most = Math.max(allJournalsBytes, journalBytes);
    if (Math.abs(bytes - this.weighed) < most / 2000 + bytes / 8) return;
    this.weighed = bytes;
    await this.makeRoom(bytes, most);
  }

  /** The largest journal gives way, so that a busy scope cannot empty a quiet one. */
  private async makeRoom(bytes: number, most: number): Promise<void> {
    const { replica } = this;
    let largest = await replica.registry.weigh(this.scopeId, 'journal', bytes, most);
    while (largest && largest.bytes > 0) {
      const given = [0, '', replica.limits().journalEntries, Math.floor(largest.bytes * 0.75), ''];
      const [, left] = await replica.connection.run<[number, number]>(APPEND, keysOf(replica, largest.id), given);
      if (largest.id === this.scopeId) this.weighed = left;
      largest = await replica.registry.weigh(largest.id, 'journal', left, most);
    }
  }
}

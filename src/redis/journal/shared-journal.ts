// A scope's journal, as read from its stream. This replica's own requests come back that way too, so all see one order.

import { Journal, type JournalEntry, type JournalPool } from '../../core/scope/journal';
import { Batch } from '../batch';
import type { Fields } from '../fields';
import type { Replica } from '../replica';
import { READ } from '../scope-scripts';
import { type Decoded, decodeEntries } from './entry-codec';
import { JournalWriter } from './writer';

type StreamRecord = [id: string, fields: [string, firstId: string, string, count: string, string, data: string]];
type Read = [epoch: string, clears: string, requests: string, last: string, StreamRecord[]];

export class SharedJournal extends Journal {
  readonly writer: JournalWriter;
  /** Whether it is to be emptied with the next write under the lease. */
  isCleared = false;
  private readonly fetches: Batch<undefined, unknown>;
  /** The entries that later records may add to. */
  private readonly unfinished = new Map<string, JournalEntry>();
  private seen = { epoch: '', clears: '0', record: 0 };

  constructor(
    pool: JournalPool,
    private readonly replica: Replica,
    scopeId: string,
    fields: Fields,
    private readonly announce: (item: Decoded) => void,
  ) {
    super(pool);
    this.writer = new JournalWriter(replica, scopeId);
    this.fetches = Batch.inTurn(() =>
      fields.call<Read>(READ, [this.seen.epoch, this.seen.record]).then((read) => this.apply(read)),
    );
  }

  override add(entry: JournalEntry): void {
    entry.weight = -1;
    this.writer.noteArrival(entry);
  }

  override clear(): void {
    this.isCleared = true;
    this.empty();
  }

  /** Resolves once it has all that was in Redis when it was called. */
  catchUp(): Promise<unknown> {
    return this.fetches.add(undefined);
  }

  empty(): void {
    super.clear();
    this.unfinished.clear();
  }

  private apply([epoch, clears, requests, last, records]: Read): void {
    const { seen } = this;
    const isNext = Number.parseInt(records[0]?.[0] ?? `${Number(last) + 1}`, 10) === seen.record + 1;
    if (epoch !== seen.epoch || clears !== seen.clears || !isNext) this.empty();
    this.seen = { epoch, clears, record: Number(last) };
    for (const [, [, firstId, , , , data]] of records) {
      let id = Number(firstId);
      for (const item of decodeEntries(data)) {
        if (item.entry && item.isFirst) item.entry.id = id++;
        const entry = item.entry && this.take(item, item.entry);
        if (entry || item.event) this.announce({ ...item, entry });
      }
    }
    this.dropped = Number(requests) - this.size;
  }

  /** Undefined for news of an entry that has been dropped. */
  private take({ key = '', isFirst, news }: Decoded, given: JournalEntry): JournalEntry | undefined {
    const limits = this.replica.limits();
    const known = isFirst ? given : this.unfinished.get(key);
    if (!known) return undefined;
    const { id, weight, isAnnounced } = known;
    Object.assign(known, given, { id, weight, isAnnounced: isAnnounced || news !== 'update' });
    if (isFirst) super.add(known, limits);
    else this.reweigh(known, limits);
    if (news === 'request') this.unfinished.delete(key);
    else this.unfinished.set(key, known);
    if (this.unfinished.size > limits.journalEntries * 2 + 1000)
      for (const [name, entry] of this.unfinished) if (entry.weight < 0) this.unfinished.delete(name);
    return known;
  }
}

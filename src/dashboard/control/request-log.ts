import type { BriefRequest } from './types';

const KEPT = 10_000;

/** The latest requests, oldest first. */
export class RequestLog {
  entries: BriefRequest[] = [];
  /** Grows with each change. */
  revision = 0;
  private arrivals: BriefRequest[] | undefined;

  /** Replies end in any order, and a slow one is announced twice. */
  put(request: BriefRequest): void {
    this.arrivals?.push(request);
    const before = this.entries.findLastIndex(({ id }) => id <= request.id);
    if (this.entries[before]?.id === request.id) this.entries[before] = request;
    else this.entries.splice(before + 1, 0, request);
    if (this.entries.length > KEPT) this.entries.shift();
    this.revision++;
  }

  /** Takes the server's journal, and keeps what is announced while that is on its way. */
  async replace(journal: Promise<BriefRequest[]>): Promise<void> {
    const arrivals: BriefRequest[] = [];
    this.arrivals = arrivals;
    const entries = await journal;
    if (this.arrivals !== arrivals) return;
    this.arrivals = undefined;
    this.entries = entries.slice(-KEPT);
    for (const request of arrivals) this.put(request);
    this.revision++;
  }
}

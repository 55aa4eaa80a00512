// One record of the journal's stream: all the requests and events of one turn, as JSON.

import { isUtf8 } from 'node:buffer';
import { parseJson, stringifyJson } from '../../core/json';
import { JournalEntry } from '../../core/scope/journal';

/** `update` tells no listener. */
export type EntryNews = 'open' | 'request' | 'update';

export interface Decoded {
  news?: EntryNews;
  entry?: JournalEntry;
  /** Names an entry that takes more than one record. */
  key?: string;
  isFirst?: boolean;
  event?: object;
}

type Text = string | [base64: string] | null;

/** What few entries have. */
const RARE = ['scenario', 'trailers', 'ruleId', 'error', 'note', 'forwardHost', 'violations', 'operation'] as const;

export class EntryEncoder {
  /** Of the bodies alone. */
  bytes = 0;
  private readonly items: unknown[] = [];
  /** Requests for one file share their reply and its headers, so a record holds those once. */
  private readonly shared: unknown[] = [];
  private readonly places = new Map<unknown, number>();

  get text(): string {
    return stringifyJson([this.shared, this.items]);
  }

  addEvent(event: object): void {
    this.items.push(event);
  }

  addEntry(news: EntryNews, entry: JournalEntry, key = '', isFirst = true): void {
    const { body, replyChunks } = entry;
    let rare: Record<string, unknown> | undefined;
    for (const name of RARE) if (entry[name] !== undefined) rare = { ...rare, [name]: entry[name] };
    this.items.push([
      news,
      key,
      isFirst ? 1 : 0,
      entry.method,
      entry.url,
      entry.isSecure ? 1 : 0,
      entry.httpVersion,
      entry.headers,
      entry.rawHeaders,
      entry.time,
      entry.source,
      entry.status,
      entry.duration === undefined ? null : Math.round(entry.duration * 100),
      entry.replyIsWhole ? 1 : 0,
      this.placeOf(entry.replyHeaders),
      this.placeOf(replyChunks ? Buffer.concat(replyChunks) : entry.replyBody, true),
      this.placeOf(entry.reasons),
      body && [this.textOf(body.bytes), body.size, body.isWhole],
      rare,
    ]);
  }

  private placeOf(value: unknown, isBody = false): number {
    let place = value === undefined ? -1 : this.places.get(value);
    if (place === undefined) {
      place = this.shared.push(isBody ? this.textOf(value as Buffer | string) : value) - 1;
      this.places.set(value, place);
    }
    return place;
  }

  private textOf(bytes: Buffer | string): Text {
    this.bytes += bytes.length;
    return typeof bytes === 'string' || isUtf8(bytes) ? bytes.toString() : [bytes.toString('base64')];
  }
}

export function decodeEntries(text: string): Decoded[] {
  // biome-ignore lint/suspicious/noExplicitAny: the places of an item are those that `addEntry` gives them.
  const [shared, items] = parseJson(text) as [any[], any[]];
  const bodies = new Map<Text, Buffer>();
  const bytesOf = (given: Text): Buffer | undefined => {
    if (given === null || given === undefined) return undefined;
    if (!bodies.has(given))
      bodies.set(given, typeof given === 'string' ? Buffer.from(given) : Buffer.from(given[0], 'base64'));
    return bodies.get(given);
  };
  return items.map((item): Decoded => {
    if (!Array.isArray(item)) return { event: item };
    const [news, key, isFirst, method, url, isSecure, httpVersion, headers, rawHeaders, time, ...rest] = item;
    const [source, status, hundredths, isWhole, replyHeaders, replyBody, reasons, body, rare] = rest;
    const entry = Object.assign(new JournalEntry(method, url, isSecure === 1, httpVersion, headers, rawHeaders), rare, {
      time,
      source: source ?? undefined,
      status: status ?? undefined,
      duration: hundredths === null ? undefined : hundredths / 100,
      replyIsWhole: isWhole === 1,
      replyHeaders: shared[replyHeaders],
      replyBody: bytesOf(shared[replyBody]),
      reasons: shared[reasons],
      body: body ? { bytes: bytesOf(body[0]), size: body[1], isWhole: body[2] } : undefined,
    });
    return { news, entry, key, isFirst: isFirst === 1 };
  });
}

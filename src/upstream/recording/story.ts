// Turns the exchanges of one visit into steps: each reply that changed gets the `after` and `turn` that explain it.

import { isJson, ownValue, stringifyJson } from '../../core/json';
import type { After, FileWhen } from '../../core/rules/types';
import { checksum } from '../../node/checksum';
import { checksumOf } from './identity';
import type { Recording } from './recording';
import { REDACTED } from './secret-names';

export interface Exchange {
  method: string;
  host?: string;
  recording: Recording;
}

/** Its place among the replies to one request. The first has number 1, and no conditions of its own. */
export interface Told {
  number: number;
  when: FileWhen;
}

interface Write {
  after: After;
  segments: string[];
  /** How likely it is to have changed what other paths answer. */
  reach: number;
}

interface Thread {
  reply: string;
  steps: number;
  after?: After;
  turn: number;
  /** How many writes there had been when it was last asked, and when its reply last changed. */
  askedAt: number;
  changedAt: number;
}

/** A cause is looked for among this many writes at most. */
const LOOK_BACK = 200;
const TELLING_HEADERS = ['location', 'link', 'etag', 'content-range', 'x-total-count'];

export class Story {
  private readonly threads = new Map<string, Thread>();
  private readonly writes: Write[] = [];
  private readonly successes = new Map<string, number>();

  /** Undefined for a reply that is the same as the one before. */
  tell({ method, host, recording }: Exchange): Told | undefined {
    const { when, status = 200, headers = {} } = recording.meta;
    const id = `${method} ${host} ${checksumOf(when)}`;
    const [reply, now, isWriting] = [fingerprintOf(recording), this.writes.length, isWrite(method, when)];
    const segments = segmentsOf(when);
    const before = this.threads.get(id);
    const thread = before ?? { reply, steps: 0, turn: 0, askedAt: now, changedAt: now };
    this.threads.set(id, thread);
    const { askedAt, changedAt } = thread;
    thread.askedAt = now;
    if (isWriting && status < 400) {
      const times = (this.successes.get(id) ?? 0) + 1;
      this.successes.set(id, times);
      const { key: _, ...request } = when;
      const signsInOrOut = 'set-cookie' in headers || recording.body.includes(REDACTED);
      this.writes.push({
        after: { method, host, ...request, times },
        segments,
        reach: signsInOrOut ? 0.5 : recording.body.length > 0 ? 0.25 : 0,
      });
    }
    // Every write counts, while an app may read as often as it likes.
    if (isWriting) thread.turn++;
    if (before?.reply === reply) return undefined;
    if (!isWriting) {
      const recent = this.causeAmong(askedAt, segments);
      const cause = recent ?? this.causeAmong(changedAt, segments);
      // A write that took its time has had one unchanged reply after it.
      Object.assign(thread, cause ? { after: cause, turn: recent ? 1 : 2 } : { turn: thread.turn + 1 });
    }
    Object.assign(thread, { reply, changedAt: now });
    const { after, turn } = thread;
    return { number: ++thread.steps, when: { ...when, ...(after && { after }), ...(turn > 1 && { turn }) } };
  }

  /** Any write since then would replay the same visit. The one nearest in path is the likeliest to hold for others. */
  private causeAmong(since: number, segments: string[]): After | undefined {
    let best: { after: After; score: number } | undefined;
    for (const { after, segments: theirs, reach } of this.writes.slice(
      Math.max(since, this.writes.length - LOOK_BACK),
    )) {
      const differsAt = segments.findIndex((segment, at) => segment !== theirs[at]);
      const shared = differsAt < 0 ? segments.length : differsAt;
      // One path that lies within the other is as near as paths get, and then the later write has the last word.
      const score =
        shared > 0 && shared === Math.min(segments.length, theirs.length) ? Number.POSITIVE_INFINITY : shared + reach;
      if (!best || score >= best.score) best = { after, score };
    }
    return best?.after;
  }
}

function segmentsOf({ path }: FileWhen): string[] {
  return String(ownValue(path, '$literal') ?? path)
    .split('/')
    .filter(Boolean);
}

/** A header that differs on every call makes no new step. */
function fingerprintOf({ meta: { status, type, headers = {} }, body }: Recording): string {
  const telling = body.length > 0 ? TELLING_HEADERS.map((name) => headers[name]) : headers;
  return `${status} ${type} ${stringifyJson(telling)} ${checksum(body, 32)}`;
}

function isWrite(method: string, { body }: FileWhen): boolean {
  if (['GET', 'HEAD', 'OPTIONS', 'QUERY', 'PROPFIND'].includes(method)) return false;
  return method !== 'POST' || ![body].flat().every(isGraphqlQuery);
}

function isGraphqlQuery(body: unknown): boolean {
  const [given, name] = [typeof body === 'string' ? body : ownValue(body, 'query'), ownValue(body, 'operationName')];
  if (typeof given !== 'string' || isJson(given)) return false;
  const text = given.replace(/"""[\s\S]*?"""|"(?:\\.|[^"\\])*"|#.*/g, '');
  const mutations = [...text.matchAll(/(?:^|\})\s*mutation\b\s*(\w*)/g)].map(([, own]) => own);
  return (
    /^\s*(query|mutation|fragment|subscription|\{)[\s\S]*\}\s*$/.test(text) &&
    !mutations.some((own) => !name || own === name)
  );
}

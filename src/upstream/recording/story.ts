// Turns the exchanges of one visit into steps: each reply that changed gets the `after` and `turn` that explain it.

import { askedIn } from '../../core/graphql/asked';
import type { OperationKind } from '../../core/graphql/outline';
import { isFailedResult } from '../../core/graphql/result';
import { ownValue, stringifyJson } from '../../core/json';
import type { After, FileWhen } from '../../core/rules/types';
import { checksum } from '../../node/checksum';
import { checksumOf } from './identity';
import type { Recording } from './recording';
import { REDACTED } from './secret-names';

export interface Exchange {
  method: string;
  host?: string;
  /** For a GraphQL operation that is known by its name, and not by its method and URL. */
  kind?: OperationKind;
  recording: Recording;
  /** When the request left and when its reply was in, where exchanges may overlap. */
  time?: { sent: number; answered: number };
}

/** Its place among the replies to one request. The first has number 1, and no conditions of its own. */
export interface Told {
  number: number;
  when: FileWhen;
}

interface Write {
  id: string;
  answered: number;
  after: After;
  segments: string[];
  /** How likely it is to have changed what other paths answer. */
  reach: number;
}

interface Thread {
  reply?: string;
  steps: number;
  cause?: Write;
  /** The ids of the writes that its steps wait for. */
  causes: Set<string>;
  turn: number;
  sent: number;
  /** How many writes there had been when it was last asked, and when its reply last changed. */
  askedAt?: number;
  changedAt?: number;
}

/** A cause is looked for among this many writes at most. */
const LOOK_BACK = 200;
const TELLING_HEADERS = ['location', 'link', 'etag', 'content-range', 'x-total-count'];

export class Story {
  private readonly threads = new Map<string, Thread>();
  private readonly writes: Write[] = [];
  private readonly successes = new Map<string, number>();

  /** Undefined for a reply that is the same as the one before. */
  tell(exchange: Exchange): Told | undefined {
    const { host, kind, recording, time: { sent = 0, answered = 0 } = {} } = exchange;
    const method = kind ? undefined : exchange.method;
    const { when, status = 200, headers = {} } = recording.meta;
    const id = `${method} ${host} ${checksumOf(when)}`;
    const [reply, segments] = [fingerprintOf(recording), segmentsOf(when)];
    const thread: Thread = this.threads.get(id) ?? { steps: 0, causes: new Set<string>(), turn: 0, sent };
    this.threads.set(id, thread);
    if (method ? !isWrite(method, when) : kind !== 'mutation') {
      if (!this.noteRead(thread, reply, segments, sent)) return undefined;
    } else {
      if (status < 400 && !(kind && isFailedResult(recording.body.toString()))) {
        const times = (this.successes.get(id) ?? 0) + 1;
        this.successes.set(id, times);
        const { key: _, ...request } = when;
        const signsInOrOut = 'set-cookie' in headers || recording.body.includes(REDACTED);
        const reach = signsInOrOut ? 0.5 : recording.body.length > 0 ? 0.25 : 0;
        this.writes.push({
          id,
          answered,
          segments,
          reach,
          after: { method, host, ...request, ...(times > 1 && { times }) },
        });
      }
      // Every write counts, while an app may read as often as it likes.
      thread.turn++;
      if (thread.reply === reply) return undefined;
    }
    thread.reply = reply;
    const { cause, turn } = thread;
    return {
      number: ++thread.steps,
      when: { ...when, ...(cause && { after: cause.after }), ...(turn > 1 && { turn }) },
    };
  }

  /** True if it is a new step, whose cause and turn are then on the thread. */
  private noteRead(thread: Thread, reply: string, segments: string[], sent: number): boolean {
    // A slow reply has been overtaken by a newer one.
    if (sent < thread.sent) return false;
    const now = this.writes.length;
    const { askedAt = now, changedAt = now } = thread;
    // A reply need not show a write that was under way meanwhile.
    Object.assign(thread, { sent, askedAt: this.writes.findLastIndex(({ answered }) => answered <= sent) + 1 });
    const since = (from: number): Write[] => this.writes.slice(Math.max(from, now - LOOK_BACK));
    // In replay, an earlier step's cause brings that step back when it is repeated. So a later one must say what follows.
    const repeated = since(Math.max(askedAt, changedAt)).findLastIndex(({ id }) => thread.causes.has(id));
    const recent = since(Math.max(askedAt, changedAt)).slice(Math.max(0, repeated));
    const wouldGoBack = repeated >= 0 && (recent[0]?.id !== thread.cause?.id || thread.turn > 1);
    if (thread.reply === reply && !wouldGoBack) return false;
    const cause = this.causeAmong(recent.length > 0 ? recent : since(changedAt), segments);
    // A write that took its time has had one unchanged reply after it.
    Object.assign(thread, cause ? { cause, turn: recent.length > 0 ? 1 : 2 } : { turn: thread.turn + 1 });
    if (cause) thread.causes.add(cause.id);
    // The first reply has no cause, so a write that overlapped it may yet be one.
    thread.changedAt = thread.steps === 0 ? thread.askedAt : now;
    return true;
  }

  /** Any of them would replay the same visit. The one nearest in path is the likeliest to hold for others. */
  private causeAmong(writes: Write[], segments: string[]): Write | undefined {
    let best: { write: Write; score: number } | undefined;
    for (const write of writes) {
      const { segments: theirs, reach } = write;
      const differsAt = segments.findIndex((segment, at) => segment !== theirs[at]);
      const shared = differsAt < 0 ? segments.length : differsAt;
      // One path that lies within the other is as near as paths get, and then the later write has the last word.
      const score =
        shared > 0 && shared === Math.min(segments.length, theirs.length) ? Number.POSITIVE_INFINITY : shared + reach;
      if (!best || score >= best.score) best = { write, score };
    }
    return best?.write;
  }
}

function segmentsOf({ path = '/graphql' }: FileWhen): string[] {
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
  const { kind = 'mutation' } = askedIn(typeof body === 'string' ? { query: body } : body) ?? {};
  return kind !== 'mutation';
}

// The clients and the paused requests of a scope. Each lives in one replica, which lists it in a field. The other
// replicas hold a stand-in for it, which passes on what it is told.

import { parseJson, stringifyJson } from '../../core/json';
import type { Connection, Message } from '../../core/scope/connection';
import type { Breakpoint, Pause, Resumption } from '../../core/scope/pauses';
import type { Scope } from '../../core/scope/scope';
import { wait } from '../../node/clock';
import { ignore } from '../connection';
import { asArguments, type Changes, type Fields, type Part } from '../fields';
import { decodeEntries, EntryEncoder } from '../journal/entry-codec';
import { inboxOf, type Replica, randomName } from '../replica';
import { PUT, SYNC } from '../scope-scripts';
import { restoredRule, type StoredRule, storedRule } from './rules';

export interface StoredPause extends Pick<Pause, 'id' | 'variants'> {
  breakpoint: string;
  entry: string;
  entryId: number;
  replies: ReturnType<Pause['describeReplies']>;
}

type Listed = { client: Omit<Connection, 'send' | 'close'> } | { pause: StoredPause };

/** What a replica is asked to do to one of its own. */
export type Order = { field: string } & (
  | { send: Message }
  | { close: [code?: number, reason?: string] }
  | { resume: { variant?: string; rule?: StoredRule } }
);

const [RESUME_CHECKS, RESUME_CHECK_MS] = [100, 10];

export class Presence implements Part {
  readonly letters = 'p';
  private readonly own = new Map<string, Connection | Pause>();
  private readonly fieldsOfOwn = new WeakMap<Connection | Pause, string>();
  private readonly standIns = new Map<string, Connection | Pause>();
  /** Writes go out in order, so that nothing is listed after it has left. */
  private written: Promise<unknown> = Promise.resolve();
  private readonly orders = new Set<Promise<unknown>>();

  constructor(
    private readonly scope: Scope,
    private readonly replica: Replica,
    private readonly fields: Fields,
  ) {}

  get hasOwn(): boolean {
    return this.own.size > 0;
  }

  get hasOthers(): boolean {
    return this.standIns.size > 0;
  }

  /** `after` is what Redis must have first. */
  enter(item: Connection | Pause, after?: Promise<unknown>): void {
    const field = `p${this.replica.id} ${randomName()}`;
    this.own.set(field, item);
    this.fieldsOfOwn.set(item, field);
    this.later(() => after);
    this.write(field);
  }

  leave(item: Connection | Pause): void {
    const field = this.fieldsOfOwn.get(item);
    if (field && this.own.delete(field)) this.write(field);
  }

  /** Runs `step` once all earlier writes are over. */
  later(step: () => unknown): void {
    this.written = this.written.then(step).catch(ignore);
  }

  /** Rejects if an order could not be sent. */
  settled(): Promise<unknown> {
    return Promise.all([this.written, ...this.orders]);
  }

  /** A replica that has died listens to its inbox no more. */
  async dropDead(): Promise<void> {
    const { connection, id } = this.replica;
    const owners = [...new Set([...this.standIns.keys()].map(ownerOf))].filter((owner) => owner !== id);
    if (owners.length === 0) return;
    const counts = await connection.send((client) =>
      client.pubsub('NUMSUB', ...owners.map((owner) => inboxOf(this.replica, owner))),
    );
    const dead = new Set(owners.filter((_owner, index) => Number(counts[index * 2 + 1]) === 0));
    const gone = [...this.standIns.keys()].filter((field) => dead.has(ownerOf(field)));
    if (gone.length > 0) await this.fields.call(PUT, asArguments(new Map(gone.map((field) => [field, undefined]))));
  }

  obey(order: Order): void {
    const item = this.own.get(order.field);
    if (!item) return;
    if ('send' in order) (item as Connection).send(order.send);
    else if ('close' in order) (item as Connection).close(order.close[0] ?? undefined, order.close[1] ?? undefined);
    else {
      const { variant, rule } = order.resume;
      (item as Pause).resume({ variant, rule: rule && restoredRule(this.replica, rule) });
    }
  }

  apply(changes: Changes): void {
    for (const [field, text] of changes) {
      this.dropStandIn(field);
      // Redis may have missed a write of ours, or another replica have taken us for dead.
      if (ownerOf(field) === this.replica.id) {
        if (this.own.has(field) !== (text !== undefined)) this.write(field);
      } else if (text !== undefined) this.addStandIn(field, parseJson(text) as Listed);
    }
  }

  forget(): void {
    for (const field of this.standIns.keys()) this.dropStandIn(field);
  }

  /** After Redis has been away, or the scope was wiped. */
  listAgain(): void {
    for (const field of this.own.keys()) this.write(field);
  }

  pauseFrom(stored: StoredPause, field = ''): Pause & { isElsewhere: true } {
    const { scope } = this;
    const [{ entry } = {}] = decodeEntries(stored.entry);
    return {
      isElsewhere: true,
      id: stored.id,
      variants: stored.variants,
      entry: Object.assign(entry as Pause['entry'], { id: stored.entryId }),
      get breakpoint() {
        return (
          scope.breakpoints.find(({ id }) => id === stored.breakpoint) ?? ({ id: stored.breakpoint } as Breakpoint)
        );
      },
      describeReplies: () => stored.replies,
      resume: (how) => this.resume(field, how),
    };
  }

  private write(field: string): void {
    this.later(() => {
      const item = this.own.get(field);
      return this.fields.call(PUT, [field, item ? stringifyJson(listed(item)) : '']);
    });
  }

  private addStandIn(field: string, item: Listed): void {
    const standIn =
      'pause' in item
        ? this.pauseFrom(item.pause, field)
        : {
            ...item.client,
            isElsewhere: true,
            send: (send: Message) => this.order({ field, send }),
            close: (...close: [number?, string?]) => this.order({ field, close }),
          };
    this.standIns.set(field, standIn);
    if ('breakpoint' in standIn) this.scope.pauses.set(standIn.id, standIn);
    else this.scope.connections.add(standIn);
  }

  private dropStandIn(field: string): void {
    const standIn = this.standIns.get(field);
    this.standIns.delete(field);
    if (standIn && 'breakpoint' in standIn) this.scope.pauses.delete(standIn.id);
    else if (standIn) this.scope.connections.delete(standIn);
  }

  /** It is over once the request is listed no more, so that no replica shows it as paused after that. */
  private resume(field: string, { variant, rule }: Resumption): void {
    this.order({ field, resume: { variant, rule: rule && storedRule(rule) } }, async () => {
      for (let checks = 0; checks < RESUME_CHECKS && this.fields.textOf(field) !== undefined; checks++) {
        if (checks > 0) await wait(RESUME_CHECK_MS);
        await this.fields.call(SYNC);
      }
    });
  }

  private order(order: Order, then?: () => Promise<void>): void {
    const text = stringifyJson({ scope: this.scope.id, order });
    const inbox = inboxOf(this.replica, ownerOf(order.field));
    const sent = this.replica.connection.send((client) => client.publish(inbox, text), text.length).then(then);
    this.orders.add(sent);
    void sent.catch(ignore).then(() => this.orders.delete(sent));
  }
}

export function storedPause({ id, variants, breakpoint, entry, describeReplies }: Pause): StoredPause {
  const encoder = new EntryEncoder();
  encoder.addEntry('update', entry);
  return {
    id,
    variants,
    breakpoint: breakpoint.id,
    entry: encoder.text,
    entryId: entry.id,
    replies: describeReplies(),
  };
}

function listed(item: Connection | Pause): Listed {
  if ('breakpoint' in item) return { pause: storedPause(item) };
  const { kind, path, isCarrier, asked } = item;
  return {
    client: {
      kind,
      path,
      isCarrier,
      asked: asked && { name: asked.name, kind: asked.kind, variables: asked.variables },
    },
  };
}

function ownerOf(field: string): string {
  return field.slice(1, field.indexOf(' '));
}

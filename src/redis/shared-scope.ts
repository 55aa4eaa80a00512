// This replica's copy of one scope. The core reads it like any scope, and whatever changes it goes through Redis.

import { UserError } from '../core/errors';
import { stringifyJson } from '../core/json';
import type { CompiledRule } from '../core/rules/rule';
import type { Allowances } from '../core/scope/allowances';
import { capOfAll, totalRefusal } from '../core/scope/allowances';
import type { Connection, Message } from '../core/scope/connection';
import type { Pause } from '../core/scope/pauses';
import { Scope, type ScopeEvent } from '../core/scope/scope';
import type { Seed } from '../core/scope/state';
import { elapsed } from '../node/clock';
import { Batch } from './batch';
import { ignore } from './connection';
import { type Changes, Fields } from './fields';
import type { Decoded } from './journal/entry-codec';
import { SharedJournal } from './journal/shared-journal';
import { Lease, type Pending } from './lease';
import { Generation } from './parts/generation';
import { Presence, type StoredPause, storedPause } from './parts/presence';
import { SharedRules, storable } from './parts/rules';
import { Settings } from './parts/settings';
import { Uses } from './parts/uses';
import { channelOf, inboxOf, type Replica } from './replica';
import { SYNC } from './scope-scripts';
import { SharedState } from './state/shared-state';
import { States } from './state/states';

const TOTALS = {
  state: ['The states', 'allStateBytes', 'stateBytes'],
  rules: ['The runtime rules and breakpoints', 'allRulesBytes', 'allRulesBytes'],
} as const;

/** How long the copy is kept fresh for code that uses the state outside a request. */
const FOLLOW_MS = 60_000;

const isOwn = (item: object): boolean => !('isElsewhere' in item);

export class SharedScope extends Scope {
  override readonly isShared = true;
  override readonly journal: SharedJournal;
  override rules: SharedRules;
  readonly fields: Fields;
  readonly lease: Lease;
  readonly presence: Presence;
  readonly counts: Uses;
  readonly settings: Settings;
  readonly generation = new Generation();
  /** When its expiry was last put off. */
  prolongedAt = Number.NEGATIVE_INFINITY;
  private readonly held = new States();
  private readonly syncs: Batch<undefined, SharedScope>;
  private readonly reserved = { state: 0, rules: 0 };
  private followedUntil = 0;
  private isWiped = false;

  constructor(
    id: string,
    allowances: Allowances,
    private readonly replica: Replica,
    load: (scope: SharedScope) => Promise<unknown>,
  ) {
    super(id, allowances);
    const fields = new Fields(replica, id);
    this.fields = fields;
    this.rules = new SharedRules(replica);
    this.counts = new Uses(fields, this.rules);
    this.settings = new Settings(this, replica);
    this.presence = new Presence(this, replica, fields);
    this.journal = new SharedJournal(allowances.journals, replica, id, fields, (item) => this.announce(item));
    this.lease = new Lease(replica, id, fields, this);
    this.syncs = Batch.inTurn(() => load(this).then(() => this));
    fields.parts = [this.rules, this.counts, this.settings, this.held, this.presence, this.generation];
    this.watchMembers();
  }

  get isInUse(): boolean {
    return (
      this.busy > 0 ||
      this.listeners.size > 0 ||
      this.presence.hasOwn ||
      this.lease.idle !== undefined ||
      this.followedUntil > elapsed()
    );
  }

  /** Resolves once it has all that was acknowledged before this call. The requests of one turn ask together. */
  sync(): Promise<SharedScope> {
    return this.syncs.add(undefined);
  }

  follow(): void {
    if (this.followedUntil === 0) {
      const fetch = (): void => void this.sync();
      this.replica.connection.listen(channelOf(this.replica, this.id, 'fields'), fetch).then(fetch, ignore);
    }
    this.followedUntil = elapsed() + FOLLOW_MS;
  }

  override stateIn(scenario: string | undefined, seeds: Seed[]): SharedState {
    return new SharedState(this.held, this.lease, this.replica, scenario ?? '', seeds);
  }

  override restartState(scenario: string): void {
    this.stateIn(scenario, []).clear();
  }

  override usesOf(rule: CompiledRule): number {
    return this.counts.of(rule);
  }

  /** Redis has the count for all scopes together, which `requireRoom` asks. */
  override makeRoomFor(given: object[]): void {
    super.makeRoomFor(given.map(storable));
  }

  override relay(path: string, message: Message): void {
    const text = stringifyJson({ scope: this.id, from: this.replica.id, broadcast: { path, message } });
    const sent = this.replica.connection.send(
      (client) => client.publish(inboxOf(this.replica, 'all'), text),
      text.length,
    );
    sent.catch((error) =>
      this.replica.log.error(error, `\nA broadcast on ${path} has reached only this replica's clients.`),
    );
  }

  override emit(event: ScopeEvent): void {
    const { writer } = this.journal;
    // Each replica has its own files.
    if (event.type === 'reload' || event.type === 'close') super.emit(event);
    else if ('entry' in event) void writer.write(event.entry, event.type);
    else if (event.type === 'change') writer.writeEvent(event);
    else
      this.presence.later(() =>
        writer.writeEvent('pause' in event ? { ...event, pause: storedPause(event.pause) } : event),
      );
  }

  override reset(): void {
    const { rules } = this;
    super.reset();
    this.rules = rules;
    for (const part of [rules, this.counts, this.held, this.presence]) part.forget();
    this.settings.noteWipe();
    this.generation.renew();
    this.isWiped = true;
  }

  /** Lets go of this copy, and of this replica's clients. Redis is left as it is. */
  override close(): void {
    this.presence.forget();
    const { name } = this.generation;
    super.close();
    this.generation.name = name;
    for (const about of ['fields', 'journal'] as const)
      this.replica.connection.stopListening(channelOf(this.replica, this.id, about));
    this.fields.spoil();
    [this.isWiped, this.journal.isCleared] = [false, false];
  }

  /** Redis may have lost its latest writes, and we have missed its messages. */
  recover(): void {
    this.fields.doubt();
    this.presence.listAgain();
    Object.assign(this.reserved, { state: 0, rules: 0 });
    if (this.isInUse) void (this.listeners.size > 0 ? this.journal.catchUp() : this.sync());
  }

  /** Called now and then. */
  tidy(): void {
    if (this.listeners.size === 0) this.replica.connection.stopListening(channelOf(this.replica, this.id, 'journal'));
    if (this.presence.hasOthers)
      this.fields
        .call(SYNC)
        .then(() => this.presence.dropDead())
        .catch(ignore);
    if (this.followedUntil === 0 || this.followedUntil > elapsed()) return;
    this.followedUntil = 0;
    this.replica.connection.stopListening(channelOf(this.replica, this.id, 'fields'));
  }

  takePending(): Pending {
    const changes: Changes = new Map();
    const steps = [...(this.isWiped ? ['wipe' as const] : []), ...(this.journal.isCleared ? ['forget' as const] : [])];
    [this.isWiped, this.journal.isCleared] = [false, false];
    for (const part of this.fields.parts) part.collect?.(changes);
    return { changes, steps };
  }

  async requireRoom(): Promise<void> {
    const limits = this.replica.limits();
    for (const holding of ['state', 'rules'] as const) {
      const [what, name, ofOne] = TOTALS[holding];
      const bytes = holding === 'state' ? this.held.bytes : this.rules.bytes + this.settings.bytes;
      const most = capOfAll(limits, name, ofOne);
      // Counted in steps, so that most writes need not ask.
      const step = Math.ceil(most / 100_000);
      const wanted = Math.ceil(bytes / step) * step;
      if (wanted === this.reserved[holding] && step > 1 && bytes > 0) continue;
      if (await this.replica.registry.weigh(this.id, holding, wanted, most))
        throw new UserError(totalRefusal(what, most, name), 507);
      this.reserved[holding] = wanted;
    }
  }

  private announce({ news, entry, event }: Decoded): void {
    if (this.listeners.size === 0 || news === 'update') return;
    const given = event as ScopeEvent | { type: 'pause'; pause: StoredPause };
    if (entry && news) super.emit({ type: news, entry });
    else
      super.emit(
        given.type === 'pause' ? { type: 'pause', pause: this.presence.pauseFrom(given.pause as StoredPause) } : given,
      );
  }

  /** The core adds to these as it does in any scope. */
  private watchMembers(): void {
    const { presence, journal, replica, connections, pauses, listeners } = this;
    const hear = (): void => void journal.catchUp();
    listeners.add = (listener) => {
      if (listeners.size === 0)
        replica.connection.listen(channelOf(replica, this.id, 'journal'), hear).then(hear, ignore);
      return Set.prototype.add.call(listeners, listener);
    };
    connections.add = (client: Connection) => {
      if (isOwn(client)) presence.enter(client);
      return Set.prototype.add.call(connections, client);
    };
    connections.delete = (client) => {
      presence.leave(client);
      return Set.prototype.delete.call(connections, client);
    };
    pauses.set = (id, pause: Pause) => {
      if (isOwn(pause)) presence.enter(pause, journal.writer.flush());
      return Map.prototype.set.call(pauses, id, pause);
    };
    pauses.delete = (id) => {
      if (pauses.has(id)) presence.leave(pauses.get(id) as Pause);
      return Map.prototype.delete.call(pauses, id);
    };
  }
}

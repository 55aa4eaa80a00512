// Scopes that several processes share. Redis has the truth, and each process a copy that it checks before each use.

import { UserError } from '../core/errors';
import { parseJson, stringifyJson } from '../core/json';
import type { Awaitable } from '../core/platform';
import type { CompiledRule } from '../core/rules/rule';
import { Allowances } from '../core/scope/allowances';
import type { Message } from '../core/scope/connection';
import { markIds } from '../core/scope/ids';
import type { JournalEntry } from '../core/scope/journal';
import { noRoomFor, requireValidId } from '../core/scope/memory-store';
import { DEFAULT_SCOPE, type Scope } from '../core/scope/scope';
import { generatedId, makerOf, newMaker } from '../core/scope/scope-ids';
import type { Borrower, Sharing, Store, UserFunction } from '../core/scope/store';
import { clearInterval, dateNow, elapsed, setInterval } from '../node/clock';
import { Connection, ignore } from './connection';
import { AbsentScope } from './fields';
import type { Order } from './parts/presence';
import { Registry, type ScopeKind } from './registry';
import { type Host, inboxOf, keysOf, type Replica, randomName } from './replica';
import { CREATE, PROLONG, SYNC } from './scope-scripts';
import { SharedScope } from './shared-scope';
import { Draft, isCalledUnder } from './state/draft';
import { mayUseState } from './state/reach';
import { NEEDS_LEASE } from './state/shared-state';

interface Letter {
  /** The token of a lease that is ours now. */
  turn?: string;
  /** How many fields a replica is about to write. */
  largeWrite?: number;
  scope?: string;
  from?: string;
  order?: Order;
  broadcast?: { path: string; message: Message };
  isClosed?: boolean;
}

const DAY_MS = 24 * 60 * 60_000;
/** A copy that has been unused for this long is let go. Redis keeps the scope. */
const COPY_IDLE_MS = 5 * 60_000;
const TIDY_MS = 1000;

export class RedisStore implements Store, Sharing {
  readonly shared: Sharing = this;
  readonly default: SharedScope;
  /** A shared scope lives in no one process. */
  home: undefined;
  private readonly replica: Replica;
  private readonly allowances: Allowances;
  private readonly copies = new Map<string, SharedScope>();
  private readonly maker = newMaker();
  private count = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(url: string, host: Host) {
    const connection = new Connection(url, host.log);
    this.replica = { ...host, id: randomName(), connection, registry: new Registry(connection), turns: new Map() };
    this.allowances = new Allowances(host.limits);
    this.default = this.copyOf(DEFAULT_SCOPE);
    markIds(`${this.replica.id.slice(0, 6)}-`);
    for (const to of [this.replica.id, 'all'])
      void connection.listen(inboxOf(this.replica, to), (text) => this.read(parseJson(text) as Letter));
    connection.countFields = () => this.all().reduce((sum, { fields }) => sum + fields.size, 0);
    connection.onReturn = () => {
      const every = Math.max(10, Math.min(TIDY_MS, host.limits().scopeIdleMs / 10));
      this.timer ??= setInterval(() => this.tidy(), every).unref();
      for (const scope of this.copies.values()) if (scope.fields.kind) scope.recover();
    };
  }

  get name(): string {
    return this.replica.connection.address.shown;
  }

  get isReady(): boolean {
    this.wake();
    return this.replica.connection.isUp;
  }

  async start(): Promise<void> {
    await this.replica.connection.open();
    // A user that may not run scripts, or a server that cannot be written to, is better heard of now.
    await this.default.sync();
    await this.default.lease.run(ignore);
  }

  async end(): Promise<void> {
    if (this.replica.connection.isUp)
      await Promise.all(this.all().map((scope) => Promise.all([scope.lease.idle, this.settle(scope)]).catch(ignore)));
    clearInterval(this.timer);
    this.timer = undefined;
    this.replica.connection.close();
  }

  open(id: string): Promise<Scope> {
    this.wake();
    let scope = this.copies.get(id);
    if (!scope) {
      requireValidId(id);
      scope = this.copyOf(id);
    }
    scope.lastUsed = dateNow();
    return scope.sync();
  }

  async create(id = generatedId(this.maker, ++this.count, undefined)): Promise<Scope> {
    requireValidId(id);
    this.wake();
    const [head] = keysOf(this.replica, id);
    const exists =
      id === DEFAULT_SCOPE || (await this.replica.connection.send((client) => client.exists(head as string)));
    if (exists || !(await this.make(id, 'created'))) throw new UserError(`The scope "${id}" exists already.`, 409);
    return this.open(id);
  }

  async close({ id }: Scope): Promise<void> {
    if (id === DEFAULT_SCOPE) throw new UserError('The default scope cannot be closed. Reset it instead.');
    this.wake();
    const { replica } = this;
    const letter = stringifyJson({ scope: id, from: replica.id, isClosed: true } satisfies Letter);
    // An id that we made up needs no record: if it is not alive, it was closed.
    const keys = keysOf(replica, id).slice(0, makerOf(id) ? undefined : -1);
    await replica.connection.send((client) =>
      client.multi().unlink(keys).publish(inboxOf(replica, 'all'), letter).exec(),
    );
    this.release(id);
    await replica.registry.forget(id);
  }

  all(): SharedScope[] {
    return [...this.copies.values()];
  }

  async list(): Promise<{ id: string; requests: number }[]> {
    const { replica } = this;
    const ids = [DEFAULT_SCOPE, ...(await replica.registry.list())];
    const heads = await replica.connection.send((client) =>
      Promise.all(ids.map((id) => client.hmget(keysOf(replica, id)[0] as string, 'epoch', 'requests'))),
    );
    return heads.flatMap(([epoch, requests], at) =>
      epoch ? { id: ids[at] as string, requests: Number(requests) } : [],
    );
  }

  edit<Result>(scope: Scope, change: () => Awaitable<Result>): Awaitable<Result> {
    const { settings } = scope as SharedScope;
    return this.underLease(scope, () => {
      settings.mayHaveChanged = true;
      scope.noteRemoval();
      return change();
    });
  }

  /** Most work only reads, so it is tried with no lease first. */
  withState<Result>(scope: Scope, work: () => Awaitable<Result>): Awaitable<Result> {
    try {
      return work();
    } catch (error) {
      if (error !== NEEDS_LEASE) throw error;
    }
    return this.underLease(scope, work);
  }

  takeUse(scope: Scope, rule: CompiledRule): Promise<number | undefined> {
    return (scope as SharedScope).counts.count(rule, 1);
  }

  async returnUse(scope: Scope, rule: CompiledRule): Promise<void> {
    await (scope as SharedScope).counts.count(rule, -1);
  }

  lend(scope: Scope, { request, folder }: Borrower, { code, toolkitAt }: UserFunction): Draft | undefined {
    if (!mayUseState(code, toolkitAt)) return undefined;
    const [shared, { scenario }] = [scope as SharedScope, request];
    const { connection, log } = this.replica;
    return new Draft({
      lease: shared.lease,
      state: () => shared.stateIn(scenario, folder.seeds(scenario)),
      generation: () => shared.generation.name,
      follow: () => shared.follow(),
      report: (error) => error instanceof AbsentScope || connection.hasStopped || log.error(error),
    });
  }

  keep(scope: Scope, entry: JournalEntry, isOver: boolean): Promise<unknown> | undefined {
    return (scope as SharedScope).journal.writer.write(entry, isOver ? 'request' : 'open');
  }

  async refresh(scope: Scope): Promise<void> {
    const { journal, presence } = scope as SharedScope;
    await journal.writer.flush();
    await journal.catchUp();
    await presence.dropDead();
  }

  async settle(scope: Scope): Promise<void> {
    const { journal, presence } = scope as SharedScope;
    await presence.settled();
    await journal.writer.flush();
  }

  noteUsed(name: string): Promise<unknown> {
    return this.replica.connection.send((client) => client.sadd(this.usedKey, name));
  }

  used(): Promise<string[]> {
    return this.replica.connection.send((client) => client.smembers(this.usedKey));
  }

  private get usedKey(): string {
    return `${this.replica.connection.address.prefix}{~all}:used`;
  }

  /** A host that has stopped may start again. What is left over from before it stopped must not connect it. */
  private wake(): void {
    const { connection } = this.replica;
    if (!connection.isUp) connection.open().catch(ignore);
  }

  private underLease<Result>(scope: Scope, work: () => Awaitable<Result>): Awaitable<Result> {
    const { lease } = scope as SharedScope;
    return isCalledUnder(lease) ? lease.inside(work) : lease.run(work);
  }

  private copyOf(id: string): SharedScope {
    const scope = new SharedScope(id, this.allowances, this.replica, (own) => this.load(own));
    this.copies.set(id, scope);
    return scope;
  }

  private async load(scope: SharedScope): Promise<void> {
    const { id, fields } = scope;
    try {
      do await fields.call(SYNC).catch((error) => this.makeOnFirstUse(scope, error));
      while (!fields.isTrusted);
    } catch (error) {
      if (id !== DEFAULT_SCOPE && (error instanceof AbsentScope || !fields.kind) && this.copies.get(id) === scope)
        this.release(id);
      throw error;
    }
    this.prolong(scope);
  }

  private async makeOnFirstUse({ id, fields }: SharedScope, error: unknown): Promise<void> {
    if (!(error instanceof AbsentScope) || error.hasExisted || makerOf(id)) throw error;
    if (fields.kind)
      this.replica.log.warn(`The store at ${this.name} has lost the scope "${id}", which starts afresh.`);
    fields.doubt();
    await this.make(id, id === DEFAULT_SCOPE ? 'default' : 'named');
  }

  private async make(id: string, kind: ScopeKind): Promise<boolean> {
    const { replica } = this;
    const [life, limits] = [this.lifeOf(kind), replica.limits()];
    if (kind !== 'default') {
      const most = kind === 'named' ? limits.namedScopes : limits.createdScopes;
      if (!(await replica.registry.admit(id, kind, life, most))) throw noRoomFor(kind, limits);
    }
    return (await replica.connection.run(CREATE, keysOf(replica, id), [randomName(), kind, life, life + DAY_MS])) === 1;
  }

  /** A scope that a test made and never closed must not stay for ever. The tenth is for uses that were not told. */
  private lifeOf(kind: ScopeKind): number {
    const { scopeIdleMs } = this.replica.limits();
    return Math.ceil(1.1 * (kind === 'created' ? Math.max(DAY_MS, scopeIdleMs) : scopeIdleMs)) + 1;
  }

  private prolong(scope: SharedScope): void {
    const { kind = 'default', keys } = scope.fields;
    const life = this.lifeOf(kind);
    if (kind === 'default' || elapsed() - scope.prolongedAt < life / 11) return;
    scope.prolongedAt = elapsed();
    const { connection, registry } = this.replica;
    connection
      .run(PROLONG, keys, [life, life + DAY_MS])
      .then((isAlive) => isAlive && registry.admit(scope.id, kind, life))
      .catch(ignore);
  }

  private tidy(): void {
    if (!this.replica.connection.isUp) return;
    for (const scope of this.copies.values()) {
      scope.tidy();
      if (scope.isInUse) this.prolong(scope);
      else if (scope !== this.default && dateNow() - scope.lastUsed > COPY_IDLE_MS) this.release(scope.id);
    }
  }

  private release(id: string): void {
    this.copies.get(id)?.close();
    this.copies.delete(id);
  }

  private read({ turn, largeWrite, scope: id = '', from, order, broadcast, isClosed }: Letter): void {
    const scope = this.copies.get(id);
    if (turn) this.replica.turns.get(turn)?.();
    if (largeWrite) this.replica.connection.expectWrite(largeWrite);
    if (!scope || from === this.replica.id) return;
    try {
      if (order) scope.presence.obey(order);
      // It may have been made again already.
      if (isClosed) void scope.sync();
      for (const client of broadcast ? scope.connections : [])
        if ('socket' in client && client.path === broadcast?.path) client.send(broadcast.message);
    } catch (error) {
      this.replica.log.error(error);
    }
  }
}

import { ScopeError, UserError } from '../errors';
import type { Limits } from '../limits';
import { platform } from '../platform';
import { Allowances } from './allowances';
import { LocalStore } from './local-store';
import { DEFAULT_SCOPE, Scope } from './scope';
import type { Home } from './scope-ids';
import { generatedId, homeOf, makerOf, newMaker } from './scope-ids';
import type { Store } from './store';

const VALID_ID = /^\w[\w.:@-]{0,127}$/;

const REMEMBERED_ENDS = 100_000;

/** The scopes of one process. */
export class MemoryStore extends LocalStore implements Store {
  private readonly allowances = new Allowances(() => this.limits());
  readonly default = new Scope(DEFAULT_SCOPE, this.allowances);
  private readonly named = new Map<string, Scope>();
  private readonly created = new Map<string, Scope>();
  private readonly ended = new Set<string>();
  /** Where other processes on this machine find these scopes. */
  home: Home | undefined;
  private readonly maker = newMaker();
  private count = 0;

  constructor(private readonly limits: () => Limits) {
    super();
  }

  open(id: string): Scope {
    if (id === DEFAULT_SCOPE) return this.default;
    const scope = this.created.get(id) ?? this.openNamed(id);
    scope.lastUsed = platform.dateNow();
    return scope;
  }

  create(id = generatedId(this.maker, ++this.count, this.home)): Scope {
    requireValidId(id);
    if (this.all().some((scope) => scope.id === id)) throw new UserError(`The scope "${id}" exists already.`, 409);
    if (this.created.size >= this.limits().createdScopes) throw noRoomFor('created', this.limits());
    const scope = new Scope(id, this.allowances);
    this.ended.delete(id);
    this.created.set(id, scope);
    return scope;
  }

  close(scope: Scope): void {
    if (scope === this.default) throw new UserError('The default scope cannot be closed. Reset it instead.');
    if (this.named.get(scope.id) !== scope && this.created.get(scope.id) !== scope) return;
    this.named.delete(scope.id);
    this.created.delete(scope.id);
    // An id that we made up needs no record: if it is not alive, it was closed.
    if (!makerOf(scope.id)) this.ended.add(scope.id);
    if (this.ended.size > REMEMBERED_ENDS) this.ended.delete(this.ended.values().next().value as string);
    scope.close();
  }

  all(): Scope[] {
    this.expireIdle();
    return [this.default, ...this.named.values(), ...this.created.values()];
  }

  private openNamed(id: string): Scope {
    let scope = this.named.get(id);
    if (scope && !this.isIdle(scope)) return scope;
    if (scope) this.close(scope);
    const maker = makerOf(id);
    if (maker && maker !== this.maker) throw unknownScope(id);
    if (this.ended.has(id) || maker) {
      throw new ScopeError(
        `The scope "${id}" was closed or has expired, and its rules and state are gone. Use a new id.`,
        410,
      );
    }
    requireValidId(id);
    this.expireIdle();
    if (this.named.size >= this.limits().namedScopes) throw noRoomFor('named', this.limits());
    scope = new Scope(id, this.allowances);
    this.named.set(id, scope);
    return scope;
  }

  private expireIdle(): void {
    for (const scope of this.named.values()) if (this.isIdle(scope)) this.close(scope);
  }

  private isIdle({ busy, listeners, lastUsed }: Scope): boolean {
    return busy === 0 && listeners.size === 0 && platform.dateNow() - lastUsed > this.limits().scopeIdleMs;
  }
}

function unknownScope(id: string): ScopeError {
  const home = homeOf(id);
  const other = home ? `the mihawk on port ${home.port}` : 'another mihawk';
  return new ScopeError(
    `The scope "${id}" is unknown to this server: ${other} made it, or it was closed by a restart. Most likely the ` +
      "test has a server of its own while the app asks this one. Set MIHAWK_URL to this server's URL where the tests run.",
    410,
  );
}

export function noRoomFor(kind: 'named' | 'created', { namedScopes, createdScopes, scopeIdleMs }: Limits): UserError {
  return kind === 'named'
    ? new ScopeError(
        `There are ${namedScopes} named scopes, which is limits.namedScopes. One expires after ${scopeIdleMs} ms unused.`,
        429,
      )
    : new UserError(
        `There are ${createdScopes} scopes, which is limits.createdScopes. Close each one when its test ends.`,
        429,
      );
}

export function requireValidId(id: string): void {
  if (VALID_ID.test(id)) return;
  throw new ScopeError(
    `"${id.slice(0, 140)}" is no scope id. Use up to 128 letters, digits and _ - . : @, a letter or digit first.`,
  );
}

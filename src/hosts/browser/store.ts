import { ScopeError } from '../../core/errors';
import { Allowances } from '../../core/scope/allowances';
import { LocalStore } from '../../core/scope/local-store';
import { DEFAULT_SCOPE, Scope } from '../../core/scope/scope';

/** The scopes of a page, which are few and end with it, so none has to expire. */
export class PageStore extends LocalStore {
  private readonly allowances = new Allowances(undefined as never);
  /** A closed one stays, as `null`. */
  private readonly scopes = new Map<string, Scope | null>();
  readonly default = this.create(DEFAULT_SCOPE);

  open(id: string): Scope {
    const scope = this.scopes.get(id);
    if (scope === null) throw new ScopeError(`The scope "${id}" was closed.`, 410);
    return scope ?? this.create(id);
  }

  create(id = `page-${this.scopes.size}`): Scope {
    const scope = new Scope(id, this.allowances);
    this.scopes.set(id, scope);
    return scope;
  }

  close(scope: Scope): void {
    this.scopes.set(scope.id, null);
    scope.close();
  }

  all(): Scope[] {
    return [...this.scopes.values()].filter((scope) => scope !== null);
  }
}

import { UserError } from '../errors';
import type { Size } from './size';
import { NO_SIZE, plus } from './size';

/** Why a total is too much, or undefined. */
type Cap = (total: Size) => string | undefined;

/**
 * What several accounts may hold together. They keep estimates, which are replaced by a count only when the cap seems
 * to be reached, so that a request's cost does not grow with what is stored.
 */
export class Budget {
  total = NO_SIZE;
  readonly accounts = new Set<Account>();

  constructor(private readonly cap: Cap) {}

  refusalOf(more: Size): string | undefined {
    if (!this.cap(plus(this.total, more))) return undefined;
    for (const account of this.accounts) if (!account.isExact) account.recount();
    return this.cap(plus(this.total, more));
  }
}

export class Account {
  size = NO_SIZE;
  isExact = true;

  constructor(
    private readonly budgets: Budget[],
    private readonly count: () => Size,
  ) {
    for (const budget of budgets) budget.accounts.add(this);
  }

  refusalOf(more: Size): string | undefined {
    for (const budget of this.budgets) {
      const refusal = budget.refusalOf(more);
      if (refusal) return refusal;
    }
    return undefined;
  }

  /** Call it before adding something. What makes the account no larger is never refused. */
  reserve(more: Size): void {
    const refusal = more.bytes > 0 && this.refusalOf(more);
    if (refusal) throw new UserError(refusal, 507);
    this.estimate(more);
  }

  estimate(more: Size): void {
    this.isExact = false;
    this.size = plus(this.size, more);
    for (const budget of this.budgets) budget.total = plus(budget.total, more);
  }

  recount(): void {
    this.estimate(plus(this.count(), this.size, -1));
    this.isExact = true;
  }

  close(): void {
    this.estimate(plus(NO_SIZE, this.size, -1));
    for (const budget of this.budgets.splice(0)) budget.accounts.delete(this);
  }
}

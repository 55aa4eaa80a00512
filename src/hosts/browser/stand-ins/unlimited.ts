// A server shares its memory among many users, and so counts it. A page has one user, and counts nothing.

import { JournalPool } from '../../../core/scope/journal';

export const NO_SIZE = { bytes: 0, heap: 0 };
export const sizeOf = (): object => NO_SIZE;
export const plus = sizeOf;
export const checkpoint = () => (): void => {};
export const isCollection = (value: unknown): boolean => value instanceof Map || value instanceof Set;

export class Allowances {
  readonly journals = new JournalPool();
  newStateBudget(): void {}
}

export class Account {
  readonly size = NO_SIZE;
  refusalOf(): void {}
  reserve(): void {}
  estimate(): void {}
  recount(): void {}
  close(): void {}
}

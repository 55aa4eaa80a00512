import { show } from '../json';
import type { RequestView } from './types';
import { nameOf } from './validate';
import { type Difference, describeExpected, operatorOf } from './values';

export interface Condition {
  /** How many things it asks, which ranks variants. */
  weight: number;
  needsBody?: boolean;
  /** Undefined when it holds; else a function that words the failure, which few callers need. */
  check(request: RequestView): (() => string) | undefined;
}

export function weightOf(expected: unknown): number {
  return typeof expected === 'object' && expected && !operatorOf(expected)
    ? Math.max(1, Object.keys(expected).length)
    : 1;
}

export function wording(part: string, difference: Difference | undefined): (() => string) | undefined {
  if (!difference) return undefined;
  const { path, expected, actual } = difference;
  return () => `${nameOf([part, ...path])} should be ${describeExpected(expected)}, but is ${showActual(actual)}`;
}

export function showActual(value: unknown): string {
  return value === undefined ? 'absent' : show(value);
}

import { inspect } from 'node:util';

/** Takes digits as text too, since counts often come straight from a query string. */
export function wholeNumber(what: string, value: number | string, least: number): number {
  const number = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  if (typeof number === 'number' && Number.isSafeInteger(number) && number >= least) return number;
  throw new RangeError(`${what} must be a whole number of ${least} or more, not ${inspect(value)}.`);
}

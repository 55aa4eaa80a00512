// Which part of a list a field's arguments ask for.

import type { JsonObject } from '../../core/json';
import { type ParameterRole, parameterRoleOf, type ReplyRole, roleOf } from '../../generate/paging-names';
import { decoded, readId } from './leaves';

/** How many things a list has in all, by how many lists it lies in. */
const TOTALS = [50, 20, 5];
/** And how many of them come when no number is asked for. */
const USUAL = [5, 3, 2];

export interface Slice {
  start: number;
  count: number;
  size: number;
  total: number;
}

export const cursorAt = (index: number): string => btoa(`cursor:${index + 1}`);

function indexOf(cursor: unknown): number | undefined {
  const [, number] = /^cursor:(\d+)$/.exec(decoded(String(cursor))) ?? [];
  return number === undefined ? undefined : Number(number) - 1;
}

function rolesIn(args: JsonObject): Partial<Record<ParameterRole | 'last', unknown>> {
  const given = Object.entries(args).filter(
    ([, value]) => value !== null && value !== undefined && typeof value !== 'object',
  );
  return Object.fromEntries(
    given.flatMap(([name, value]) => {
      const role = name === 'last' ? name : parameterRoleOf(name);
      // `from` and `since` may as well be times.
      return role && (typeof value === 'number' || (/^(after|before)$/.test(role) && !/^(since|token)$/.test(name)))
        ? [[role, value]]
        : [];
    }),
  );
}

export function isPaged(args: JsonObject): boolean {
  return Object.keys(rolesIn(args)).length > 0;
}

/** A list that a mock gives is one whole page, wherever that was asked to start. */
export function sliceOfGiven(args: JsonObject, count: number, total: number | undefined): Slice {
  const { size = count, after, offset = 0, page = 1 } = rolesIn(args);
  const start =
    (after === undefined ? 0 : (indexOf(after) ?? -1) + 1) +
    Math.max(0, Number(offset) || (Number(page) - 1) * Number(size));
  return { start, count, size: Number(size), total: total ?? start + count };
}

/** `length` is the total that a mock gives. */
export function sliceFor(args: JsonObject, depth: number, length?: number): Slice {
  const { size: first, last, after, before, offset, page } = rolesIn(args);
  const asked = (first ?? last) as number | undefined;
  if (Number(asked) < 0) throw new Error(`A list cannot have ${asked} items.`);
  const total = length ?? TOTALS[Math.min(depth, 2)] ?? 0;
  const size = asked ?? USUAL[Math.min(depth, 2)] ?? 0;
  // Some APIs take a thing's id for a cursor. Any other that we did not make leads past the end.
  const placeOf = (cursor: unknown): number =>
    indexOf(cursor) ?? (/^\d+$/.test(String(cursor)) || readId(cursor).typeName ? readId(cursor).nth % 50 : total);
  const skipped = Math.max(0, Number(offset ?? 0) || (Number(page ?? 1) - 1) * size);
  const from = Math.min(total, (after === undefined ? 0 : placeOf(after) + 1) + skipped);
  const to = Math.max(from, Math.min(total, before === undefined ? total : placeOf(before)));
  const start = first === undefined && last !== undefined ? Math.max(from, to - size) : from;
  return { start, count: Math.min(size, to - start), size, total };
}

/** What a field of a page, or of its `pageInfo`, says. Undefined for one that is not about paging. */
export function pagingValue(name: string, isNumber: boolean, { start, count, size, total }: Slice): unknown {
  if (name === 'startCursor' || name === 'endCursor')
    return count === 0 ? null : cursorAt(name === 'endCursor' ? start + count - 1 : start);
  const hasNext = start + count < total;
  const page = Math.floor(start / (size || 1)) + 1;
  const values: Partial<Record<ReplyRole, unknown>> = {
    total,
    count: total,
    pages: Math.ceil(total / (size || 1)),
    last: isNumber ? Math.ceil(total / (size || 1)) : undefined,
    page,
    size,
    offset: start,
    hasNext,
    isLast: !hasNext,
    hasPrevious: start > 0,
    next: hasNext ? (isNumber ? (/offset/i.test(name) ? start + count : page + 1) : cursorAt(start + count - 1)) : null,
    previous: start > 0 ? (isNumber ? page - 1 : cursorAt(start)) : null,
  };
  return values[roleOf([name]) ?? (/Count$|^affected_rows$/.test(name) ? 'total' : 'self')];
}

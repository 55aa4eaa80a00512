// Cuts a list as an operation's own parameters ask: by page, by offset or by cursor.

import { UserError } from '../../core/errors';
import { isJson, ownValue, show } from '../../core/json';
import type { MockRequest } from '../../core/rules/types';
import { wordsOf } from '../../generate/field';
import { type ParameterRole, parameterRoleOf } from '../../generate/paging-names';
import type { Match } from '../contract';
import { listIn } from '../data/anatomy';
import type { Node } from '../document';
import { fieldsOf, shapesOf, typeOf } from '../flatten';
import type { Operation } from '../operations';
import { type Parameter, usualResponse } from '../operations';

export type Paging = Partial<Record<ParameterRole, { name: string; keywords: Node; isNumber: boolean }>>;

/** One place in a list, in each of the ways to name it. */
export interface Pointer {
  page: number;
  offset: number;
  cursor: string;
  /** Of the row before it. */
  id: unknown;
  /** The query that leads there, and the whole link. */
  query: [name: string, value: string];
  url: string | undefined;
}

export interface Page {
  rows: unknown[];
  start: number;
  size: number;
  total: number;
  paging: Paging;
  idOf(row: unknown): unknown;
  at(start: number): Pointer;
}

export interface Incoming {
  request: MockRequest;
  /** The scope's URL prefix, which links must keep. */
  basePath: string;
}

/** For an operation that pages, and has no default of its own. */
const USUAL_SIZE = 20;
const known = new WeakMap<Operation, Paging>();

/** An operation's query parameters by the keys that a URL has for them, which for an object are those of its fields. */
export function queryKeysOf({
  contract: { document },
  operation,
}: Match): { name: string; schemas: unknown[]; parameter: Parameter }[] {
  return operation.parameters
    .filter((each) => each.in === 'query')
    .flatMap((parameter) => {
      const { name, schema, style, explode } = parameter;
      const inner = [...fieldsOf(document, [schema])].flatMap(([key, schemas]) =>
        [...(style === 'form' && explode ? [key] : []), `${name}[${key}]`].map((spelt) => ({
          name: spelt,
          schemas,
          parameter,
        })),
      );
      return [...inner, { name, schemas: [schema], parameter }];
    });
}

/** Spring counts pages from 0, and its specs seldom say so. */
function countsFromZero({ contract: { document }, operation }: Match, description: string): boolean {
  const [media] = usualResponse(operation).content;
  const { around = [] } = (media && listIn(document, media.schema, operation)) ?? {};
  return (
    /\b(zero|0)[ -](based|indexed)|(from|at) (zero|0)\b/i.test(description) ||
    around.some(({ path }) => path.at(-1) === 'totalElements')
  );
}

export function pagingOf(match: Match): Paging {
  const {
    contract: { document },
    operation,
  } = match;
  const paging = known.get(operation) ?? {};
  if (known.has(operation)) return paging;
  known.set(operation, paging);
  for (const { name, schemas, parameter } of queryKeysOf(match)) {
    const flat = shapesOf(document, schemas).find((each) => typeOf(each) !== 'null');
    const { format = '', description = '' } = { ...parameter, ...flat?.keywords } as Node;
    const isNumber = /^(integer|number)$/.test((flat && typeOf(flat)) ?? '');
    let role = parameterRoleOf(name);
    // These may as well bound a time, or be a password.
    if (/^(since|from|start|before|after|token)$/i.test(name) && /date|time|auth/i.test(`${format} ${description}`))
      continue;
    if (/^(since|from|start)$/i.test(name) && !isNumber) continue;
    if ((role === 'page' || role === 'offset') && !isNumber && /cursor|token/i.test(description)) role = 'after';
    const preset = role === 'page' && countsFromZero(match, description) ? { minimum: 0 } : {};
    if (
      role &&
      flat &&
      typeOf(flat) !== 'object' &&
      !flat.keywords.enum?.some?.((value: unknown) => Number.isNaN(Number(value)))
    )
      paging[role] ??= { name, keywords: { ...preset, ...flat.keywords }, isNumber };
  }
  return paging;
}

/** `whenLost` says where a cursor leads that names no row. */
export function pageOf(
  match: Match,
  rows: unknown[],
  idOf: (row: unknown) => unknown,
  asking: Incoming | undefined,
  whenLost: (name: string, cursor: string) => number,
  most = Number.POSITIVE_INFINITY,
): Page {
  const paging = pagingOf(match);
  const textOf = (name = ''): string | undefined =>
    [ownValue(asking?.request.query, name) as string].flat().at(-1) || undefined;
  const countOf = (role: ParameterRole): number | undefined => {
    const text = textOf(paging[role]?.name);
    if (text === undefined || /^(-1|undefined|null)$/.test(text)) return undefined;
    if (/^\d{1,15}$/.test(text)) return Number(text);
    throw new UserError(`${paging[role]?.name} must be a whole number, but is ${show(text)}.`);
  };
  const canMove = paging.page ?? paging.offset ?? paging.after;
  const { default: preset, maximum = most } = paging.size?.keywords ?? {};
  const asked = countOf('size') || Number(preset) || (canMove ? USUAL_SIZE : rows.length);
  const size = Math.max(1, Math.min(asked, Number(maximum), most));
  const { minimum, default: usualPage } = paging.page?.keywords ?? {};
  const firstPage = Number(usualPage ?? minimum ?? 1) === 0 ? 0 : 1;
  // A reply may link onward although its operation names no parameter for that.
  const afterName = paging.after?.name ?? (canMove ? undefined : 'cursor');
  const [after, before] = [textOf(afterName), textOf(paging.before?.name)];
  const find = (name: string | undefined, cursor: string, step: 0 | 1): number =>
    positionOf(rows, idOf, cursor, step) ?? whenLost(name as string, cursor);
  const end = before === undefined ? undefined : find(paging.before?.name, before, 0);
  const counted = countOf('offset') ?? Math.max(0, (countOf('page') ?? 0) - firstPage) * size;
  const start = after !== undefined ? find(afterName, after, 1) : end === undefined ? counted : Math.max(0, end - size);
  const usesOffset = paging.offset && (!paging.page || countOf('offset') !== undefined);
  const at = (offset: number): Pointer => {
    const [id, page] = [idOf(rows[offset - 1]), Math.ceil(offset / size) + firstPage];
    const isId = paging.after?.isNumber || /\bid$|^starting after$/.test(wordsOf(afterName ?? ''));
    const cursor = isId ? String(id ?? 0) : cursorOf(offset, id, idOf(rows[offset]));
    const query: Pointer['query'] =
      afterName && (after !== undefined || !(paging.page ?? paging.offset))
        ? [afterName, cursor]
        : usesOffset
          ? [paging.offset?.name as string, String(offset)]
          : [paging.page?.name as string, String(page)];
    return { page, offset, cursor, id, query, url: asking && linkTo(asking, query, paging.before?.name) };
  };
  return {
    rows: rows.slice(start, end ?? start + size).slice(0, size),
    start,
    size,
    total: rows.length,
    paging,
    idOf,
    at,
  };
}

function linkTo({ request, basePath }: Incoming, [name, value]: Pointer['query'], dropped = ''): string {
  const query = new URLSearchParams(request.querystring);
  query.set(name, value);
  query.delete(dropped);
  return `${request.protocol}://${request.host}${basePath}${request.path}?${query}`;
}

/** It names the rows on both sides, so that it still holds when rows before it have gone. */
function cursorOf(offset: number, before: unknown, after: unknown): string {
  return Buffer.from(
    JSON.stringify([offset, ...[before, after].map((id) => (id === undefined ? null : String(id)))]),
  ).toString('base64url');
}

/** A cursor is one of ours, or a row's id. `step` is 1 for the place after that row. */
function positionOf(rows: unknown[], idOf: (row: unknown) => unknown, cursor: string, step: 0 | 1): number | undefined {
  const indexOf = (id: unknown): number => rows.findIndex((row) => String(idOf(row)) === id);
  const text = Buffer.from(cursor, 'base64url').toString();
  if (/^\[\d+,/.test(text) && isJson(text)) {
    const [offset, before, after] = JSON.parse(text);
    const holds = offset > 0 && String(idOf(rows[offset - 1])) === before;
    if (offset === 0 || holds) return offset;
    return indexOf(before) + 1 || (indexOf(after) >= 0 ? indexOf(after) : offset);
  }
  const index = indexOf(cursor);
  if (index >= 0) return index + step;
  // Ids that are counted on tell where a deleted row stood.
  const [, prefix] = /^(\D*)\d+$/.exec(cursor) ?? [];
  const numberOf = (id: unknown): number => Number(String(id).slice(prefix?.length));
  if (
    prefix === undefined ||
    rows.some((row) => !String(idOf(row)).startsWith(prefix) || Number.isNaN(numberOf(idOf(row))))
  )
    return undefined;
  const later = rows.findIndex((row) => numberOf(idOf(row)) > numberOf(cursor));
  return later < 0 ? rows.length : later;
}

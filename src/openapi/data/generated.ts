// The body of a reply that has no example: the same for the same request.

import { isPlainObject, type JsonObject, ownValue, stringifyJson } from '../../core/json';
import type { Query } from '../../core/rules/types';
import { withOwnLink } from '../../generate/agreement';
import { kindOf } from '../../generate/field';
import { linkedName } from '../../generate/ids';
import { parameterRoleOf } from '../../generate/paging-names';
import { isDistinctive } from '../../generate/text';
import type { Contract, Match } from '../contract';
import type { SpecDocument } from '../document';
import { flatten } from '../flatten';
import { inEnvelope } from '../lists/envelope';
import { type Incoming, type Page, pageOf } from '../lists/page';
import type { Media } from '../operations';
import { endsInParam, idFieldFor, type ListSpot, listIn, subjectOf, thingIn } from './anatomy';
import { fit } from './fit';
import { schemaNamesIn } from './heirs';
import { merged, valueIn, withValueIn } from './nested';
import { linkTo, namedBy, withParamAt, withParents } from './path-ids';
import type { Wanted } from './sampler';
import { writtenBy } from './written';

/** How many things a list has. */
export const ROWS = 5;

/** A reply's body, and the page that it is, if it is a list. */
export interface Content {
  value: unknown;
  page?: Page;
}

const made = new WeakMap<object, Map<string, unknown>>();

/** Shared between callers, so never change it. */
export function sampleOf(contract: Contract, schemas: unknown[], wanted: Wanted): unknown {
  const [first] = schemas;
  // `true` is a schema too, and no key for a WeakMap.
  if (!isPlainObject(first)) return contract.sampler.sample(schemas, wanted);
  const known = made.get(first) ?? new Map<string, unknown>();
  made.set(first, known);
  const key = [
    schemas.length,
    wanted.name,
    wanted.owner,
    wanted.nth,
    wanted.status,
    wanted.skipsExamples,
    Boolean(wanted.leftEmpty),
  ].join();
  if (!known.has(key)) known.set(key, contract.sampler.sample(schemas, wanted));
  return known.get(key);
}

export function generatedContent(match: Match, media: Media, status: number, incoming?: Incoming): Content {
  const { contract, operation } = match;
  const { schema } = media;
  const owner = subjectOf(operation);
  if (status >= 300)
    return { value: sampleOf(contract, [schema], { owner, status: status >= 400 ? status : undefined }) };
  const plain = (): Content => ({ value: sampleOf(contract, [schema], { owner }) });
  // What the author has written for the whole body stands.
  const { example, examples } = flatten(contract.document, [schema]).keywords;
  const list = example === undefined && examples === undefined && listIn(contract.document, schema, operation);
  const content = list ? listFor(match, schema, list, incoming) : { value: thingFor(match, schema, incoming) };
  // Past the end a list is empty, whatever its `minItems`.
  return content.page?.start || contract.allows([schema], content.value) ? content : plain();
}

function listFor(match: Match, schema: unknown, list: ListSpot, incoming?: Incoming): Content {
  const { contract, operation } = match;
  const owner = subjectOf(operation);
  const [minItems, maxItems] = [list.keywords.minItems ?? 0, list.keywords.maxItems ?? ROWS];
  const name = list.path.at(-1) ?? owner;
  const isBulk = incoming && Array.isArray(incoming.request.body);
  const written = isBulk ? writtenBy(match, incoming.request, list.items)?.things : undefined;
  const length = written?.length ?? Math.max(Math.min(minItems, 1000), Math.min(ROWS, maxItems));
  const rowsMade = Array.from({ length }, (_, nth) => {
    const at = (place: number, skipsExamples?: boolean): unknown =>
      sampleOf(contract, list.items, { name, owner, nth: place % 1000, skipsExamples });
    const sample = nth > 0 && stringifyJson(at(nth)) === stringifyJson(at(0)) ? at(nth, true) : at(nth);
    return withParents(
      contract,
      list.items,
      written ? overlaid(contract, list.items, sample, written[nth]) : sample,
      namedBy(match),
    );
  });
  const samples = rowsMade.map((row) => withFilters(match, list.items, row, incoming?.request.query));
  const distinct = [...new Map(samples.map((row) => [stringifyJson(row), row])).values()];
  const isConstant = distinct.length === 1 && typeof distinct[0] !== 'object' && !list.keywords.uniqueItems;
  const rows = written || distinct.length < minItems ? samples : isConstant ? samples.slice(0, 2) : distinct;
  const idField = idFieldFor(contract.document, list.items, 'id', owner) ?? 'id';
  // A cursor that we did not make leads past the end.
  const page = pageOf(
    match,
    rows,
    (row) => ownValue(row, idField),
    incoming,
    () => rows.length,
  );
  return { page, value: inEnvelope(contract, list, envelopeOf(match, schema, list), page, page.rows) };
}

/** `?customerId=9` gives things of that customer. */
function withFilters({ contract, operation }: Match, schemas: unknown[], row: unknown, query: Query = {}): unknown {
  return operation.parameters.reduce((sofar, { name, in: place }) => {
    const value = ownValue(query, name);
    const isFilter =
      place === 'query' && typeof value === 'string' && name !== 'id' && !isDistinctive(name) && !parameterRoleOf(name);
    return isFilter && value && typeof ownValue(sofar, name) !== 'object' && ownValue(sofar, name) !== undefined
      ? withParamAt(contract, schemas, sofar, [name], value)
      : sofar;
  }, row);
}

export function envelopeOf({ contract, operation }: Match, schema: unknown, { path, schemas }: ListSpot): unknown {
  return path.length > 0 ? sampleOf(contract, [schema], { owner: subjectOf(operation), leftEmpty: schemas[0] }) : [];
}

function thingFor(match: Match, schema: unknown, incoming?: Incoming): unknown {
  const { contract, operation } = match;
  const { document } = contract;
  const owner = subjectOf(operation);
  const whole = sampleOf(contract, [schema], { owner });
  const { path, schemas } = thingIn(document, schema, owner);
  let thing = valueIn(whole, path);
  if (!isPlainObject(thing)) return whole;
  const named = namedBy(match);
  const last = named.at(-1);
  // `/users/7/profile` names a parent, and `/users/7/block` may well give the user.
  const isItem = endsInParam(operation);
  const isOwn =
    last &&
    (isItem || (!linkTo(contract, schemas, last) && isAbout(document, schemas, last.subject, operation.method)));
  const idField = isOwn ? idFieldFor(document, schemas, last.param, last.subject) : undefined;
  if (last && idField && String(thing[idField]) !== last.value) {
    // The third of the list is the same thing when it is asked for alone.
    const listed = Array.from({ length: ROWS }, (_, nth) =>
      sampleOf(contract, schemas, { name: path.at(-1), owner, nth }),
    );
    thing = listed.find((row) => String(ownValue(row, idField)) === last.value) ?? thing;
  }
  if (incoming && /^(POST|PUT|PATCH)$/.test(operation.method) && isPlainObject(incoming.request.body))
    thing = overlaid(contract, schemas, thing, writtenBy(match, incoming.request, schemas)?.things[0]);
  thing = withParents(contract, schemas, thing, idField ? named.slice(0, -1) : named);
  return withValueIn(
    whole,
    path,
    last && idField
      ? withOwnLink(withParamAt(contract, schemas, thing, [idField], last.value) as JsonObject, last.value)
      : thing,
  );
}

/** `POST /posts/7/comments` gives a comment, whose id is not 7. */
function isAbout(document: SpecDocument, schemas: unknown[], subject: string, method: string): boolean {
  const [name] = schemaNamesIn(flatten(document, schemas));
  return name === undefined ? method !== 'POST' : kindOf(name) === subject;
}

function overlaid(contract: Contract, schemas: unknown[], sample: unknown, written: JsonObject = {}): unknown {
  const { id, ...rest } = written;
  // Typed clients send 0 for an id that they do not have yet.
  const given = id ? written : rest;
  return Object.keys(given).length > 0
    ? (fit(contract, schemas, withLinked(merged(sample, given), given)) ?? sample)
    : sample;
}

/** A request that gives `ownerId` has said which `owner` the reply has. `find` gives that one, where it is known. */
export function withLinked(
  thing: JsonObject,
  given: JsonObject,
  find?: (name: string, id: unknown) => unknown,
): JsonObject {
  const linked = Object.entries(given).flatMap(([key, id]) => {
    const name = linkedName(key);
    if (name === key || Object.hasOwn(given, name) || id === null) return [];
    const other =
      find?.(name, id) ?? (isPlainObject(ownValue(thing, name)) ? { ...(thing[name] as JsonObject), id } : undefined);
    return other ? [[name, other]] : [];
  });
  return { ...thing, ...Object.fromEntries(linked) };
}

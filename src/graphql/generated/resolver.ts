// Gives each selected field its mock's value, or else a believable one.

import {
  type GraphQLCompositeType,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  getNamedType,
  getNullableType,
  isCompositeType,
  isEnumType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { isPlainObject, type JsonObject, ownValue, show, stringifyJson } from '../../core/json';
import { hashOf, kindOf, nthOf, wordsOf } from '../../generate/field';
import { isIdName, kindOfId } from '../../generate/ids';
import { parameterRoleOf, roleOf } from '../../generate/paging-names';
import { isDistinctive } from '../../generate/text';
import { isUsuallyUnset } from '../../generate/times';
import { leafValue, readId } from './leaves';
import { cursorAt, isPaged, pagingValue, sliceFor, sliceOfGiven } from './paging';
import { flatArguments, idAmong, type Thing, typeFor } from './thing';

/** One field that is being answered. */
interface Place {
  parent: Thing;
  args: JsonObject;
  info: GraphQLResolveInfo;
}

/** The things of different parents' lists are this far apart. */
const SPAN = 50;
const ROW_FIELDS = ['edges', 'nodes', 'items', 'results', 'data', 'records', 'list', 'entries'];
const ERRORS = /^(errors?|\w+ errors)$/;
const NAMES_ONE = /^(slug|login|name|username|handle|email|key|code|number|sku)$/;

class TooManyValues extends Error {}

export class Resolver {
  private values = 0;
  private readonly lengths = new WeakMap<object, number>();

  constructor(private readonly most: number) {}

  readonly resolve = (parent: Thing, args: JsonObject, _context: unknown, info: GraphQLResolveInfo): unknown => {
    const place = { parent, args: Object.keys(args).length > 0 ? flatArguments(args) : args, info };
    // A saved reply has its values under their aliases.
    const byAlias = ownValue(parent.given, info.path.key as string);
    const given = byAlias === undefined ? ownValue(parent.given, info.fieldName) : byAlias;
    const type = getNullableType(info.returnType);
    if (
      parent.page &&
      isListType(type) &&
      isCompositeType(getNamedType(type)) &&
      (given === undefined || given === parent.page.rows)
    )
      return this.rowsOf(getNamedType(type) as GraphQLCompositeType, place);
    if (given !== undefined) return this.adopt(type, given, place);
    if (++this.values > this.most) throw new TooManyValues();
    if (
      (ERRORS.test(wordsOf(info.fieldName)) || isUsuallyUnset(info.fieldName)) &&
      (isListType(type) || !isNonNullType(info.returnType))
    )
      return isListType(type) ? [] : null;
    // A payload that reports errors has nothing to show.
    if (hasErrors(parent) && isCompositeType(info.returnType)) return null;
    return this.make(type, place);
  };

  get isOverLimit(): boolean {
    return this.values > this.most;
  }

  /** Lists within lists multiply, which shows on the way to the first of their items. */
  private makeRoomFor(count: number, { path }: GraphQLResolveInfo): void {
    this.lengths.set(path, count);
    let all = 1;
    for (let step: typeof path | undefined = path; step; step = step.prev) all *= this.lengths.get(step) ?? 1;
    if (all <= this.most) return;
    this.values = all;
    throw new TooManyValues();
  }

  private adopt(type: GraphQLOutputType, given: unknown, place: Place, at?: number): unknown {
    const bare = getNullableType(type);
    if (given === null || given === undefined) return null;
    if (isLeafType(bare)) return typeof given === 'bigint' && /^(ID|String)$/.test(bare.name) ? String(given) : given;
    if (isListType(bare))
      return Array.isArray(given) ? given.map((item, index) => this.adopt(bare.ofType, item, place, index)) : given;
    if (!isPlainObject(given)) throw new Error(`The mock gives ${show(given)} where ${bare} needs an object.`);
    return at === undefined ? this.single(bare, place, given) : this.item(bare, place, at, baseOf(place.parent), given);
  }

  private make(type: GraphQLOutputType, place: Place, at?: number): unknown {
    const bare = getNullableType(type);
    const { parent, args, info } = place;
    if (isLeafType(bare)) return this.leaf(bare, place, at);
    if (!isListType(bare))
      return at === undefined ? this.single(bare, place) : this.item(bare, place, at, baseOf(parent));
    const echoed = ownValue(parent.echo, info.fieldName);
    if (Array.isArray(echoed) && at === undefined && echoed.every((item) => fits(bare.ofType, item)))
      return this.adopt(bare, echoed, place);
    const named = getNamedType(bare);
    const ids = [args.ids ?? args.id ?? []].flat().filter((id) => typeof id !== 'object');
    const rows = ids.length > 0 ? ids.map((id) => ({ id })) : writtenRows(args, info);
    if (rows && isCompositeType(named) && at === undefined) return this.adopt(bare, rows, place);
    const { start, count } = sliceFor(
      at === undefined ? args : {},
      isLeafType(named) && !isPaged(args) ? 2 : parent.depth,
    );
    this.makeRoomFor(count, info);
    return Array.from({ length: count }, (_, index) => this.make(bare.ofType, place, start + index));
  }

  private leaf(type: GraphQLLeafType, { parent, args, info }: Place, at = 0): unknown {
    if (type.name === 'ID' && args.id !== undefined && fits(type, args.id)) return args.id;
    if (type.name === 'Boolean' && /^(ok|success)$/.test(info.fieldName) && hasErrors(parent)) return false;
    const name = info.fieldName;
    if (name === 'cursor' && parent.index !== undefined) return cursorAt(parent.index);
    const ofPage = parent.page && pagingValue(name, type.name === 'Int', parent.page);
    if (ofPage === null ? !isNonNullType(info.returnType) : ofPage !== undefined && fits(type, ofPage)) return ofPage;
    const echoed = name === 'id' ? idAmong(parent.echo, parent.type.name) : ownValue(parent.echo, name);
    if (echoed !== undefined && at === 0 && fits(echoed === null ? info.returnType : type, echoed)) return echoed;
    const { description } = parent.type.getFields()[name] ?? {};
    const field = { name, owner: parent.type.name, nth: parent.nth + at, description: description ?? undefined };
    const link = name.replace(/(Id|_id)$/, '');
    const beside = link === name ? undefined : parent.type.getFields()[link];
    if (!beside || !isObjectType(getNullableType(beside.type)))
      return leafValue(type, field, name === 'id' ? parent.type : undefined);
    // `authorId` is the id of the `author` beside it.
    const other = this.related(getNamedType(beside.type) as GraphQLObjectType, parent, link);
    const id = ownValue(ownValue(parent.given, link), 'id') ?? other.given?.id ?? idAmong(other.echo, other.type.name);
    return id ?? leafValue(type, { ...field, name: 'id', owner: other.type.name, nth: other.nth }, other.type);
  }

  private single(declared: GraphQLCompositeType, place: Place, given?: JsonObject): Thing {
    const { parent, args, info } = place;
    // What holds a thing and is none itself, as a mutation's payload or an edge, hands on what is known of it.
    const wraps = !hasId(parent.type) && info.path.prev !== undefined;
    const echo = { ...(wraps ? parent.echo : {}), ...args };
    const type = typeFor(declared, info, given, given?.id ?? echo.id, parent.index ?? 0);
    const { depth, page } = parent;
    if (!hasId(type) && page && !rowFieldOf(type, false))
      return { type, nth: parent.nth, given, echo: {}, depth, page };
    const rowField = hasId(type) ? undefined : rowFieldOf(type, isPaged(args) || writtenRows(args, info) !== undefined);
    if (rowField)
      return { type, nth: parent.nth, given, echo: args, depth, owner: parent, page: pageOf(type, place, given) };
    const id = given?.id ?? idAmong(echo, type.name) ?? ownValue(echo, `${info.fieldName}Id`) ?? undefined;
    if (id !== undefined) return { type, nth: readId(id).nth, given, echo: { ...echo, id }, depth };
    if (wraps || !hasId(type)) {
      const isMutation = info.operation.operation === 'mutation' && info.path.prev === undefined;
      return {
        type,
        nth: isMutation ? newNth(args) : parent.nth,
        given,
        echo,
        depth,
        owner: wraps ? parent.owner : undefined,
      };
    }
    if (info.path.prev === undefined) {
      const [, naming] = Object.entries(args).find(([name]) => NAMES_ONE.test(name)) ?? [];
      const isNew = info.operation.operation !== 'query';
      const nth = isNew ? newNth({ args, given }) : naming === undefined ? 0 : readId(naming).nth;
      return { type, nth, given, echo, depth };
    }
    const related = this.related(type, parent, info.fieldName);
    return given
      ? { type, nth: related.nth, given, echo, depth }
      : { ...related, echo: { ...related.echo, ...args }, depth };
  }

  /** The thing that a field of `parent` leads to. */
  private related(type: GraphQLObjectType, parent: Thing, name: string): Thing {
    const keys = [`${name}Id`, `${name}_id`];
    const id = [parent.given, parent.echo]
      .flatMap((each) => keys.map((key) => ownValue(each, key)))
      .find((value) => value !== undefined && value !== null);
    const { depth, owner } = parent;
    if (id !== undefined) return { type, nth: readId(id).nth, echo: { id }, depth };
    // The author of one of a user's posts is that user.
    if (owner?.type === type && type !== parent.type) return owner;
    return { type, nth: (parent.nth + (type === parent.type ? 1 : hashOf(name))) % 12, echo: {}, depth };
  }

  private item(
    declared: GraphQLCompositeType,
    { parent, args, info }: Place,
    index: number,
    base: number,
    given?: JsonObject,
  ): Thing {
    const type = typeFor(declared, info, given, given?.id, index, parent.page ? parent.echo : args);
    // A list that is filtered by a status holds things of that status.
    const filters = Object.entries(parent.page ? parent.echo : args).filter(
      ([name, value]) => name !== 'id' && isFilter(type, name, value),
    );
    const echo = Object.fromEntries(
      filters.map(([name, value]) => [
        name.replace(/(?<=state|status)e?s$/, ''),
        Array.isArray(value) ? nthOf(value, index) : value,
      ]),
    );
    // Things that must differ in a field cannot share an id.
    const apart = filters.length > 0 ? SPAN * (1 + (hashOf(stringifyJson(filters)) % 199)) : 0;
    const nth = given?.id === undefined ? base + apart + index : readId(given.id).nth;
    return { type, nth, given, echo, depth: parent.depth + 1, owner: parent.page ? parent.owner : parent, index };
  }

  private rowsOf(type: GraphQLCompositeType, place: Place): unknown[] {
    const { start, count, base, rows } = place.parent.page as NonNullable<Thing['page']>;
    if (!rows) this.makeRoomFor(count, place.info);
    const isEdge = isObjectType(type) && 'node' in type.getFields() && !hasId(type);
    return Array.from({ length: count }, (_, at) => {
      const row = rows?.[at];
      if (row === null) return null;
      if (row !== undefined && !isPlainObject(row))
        throw new Error(`The mock gives ${show(row)} where ${type} needs an object.`);
      // A mock may give `nodes` where `edges` is selected, or the other way round.
      const given = row && (isEdge === 'node' in row ? row : isEdge ? { node: row } : (row.node as JsonObject));
      return this.item(type, place, start + at, base, given);
    });
  }
}

function hasErrors({ given }: Thing): boolean {
  return (
    given !== undefined &&
    Object.keys(given).some((key) => ERRORS.test(wordsOf(key)) && [given[key] ?? []].flat().length > 0)
  );
}

function hasId(type: GraphQLObjectType): boolean {
  return 'id' in type.getFields();
}

function baseOf({ nth, type, owner, page }: Thing): number {
  if (page && owner) return baseOf(owner);
  return hasId(type) ? ((nth + 1) * SPAN) % 1_000_000 : 0;
}

function newNth(args: JsonObject): number {
  return 1000 + (hashOf(stringifyJson(args)) % 9000);
}

function fits(type: GraphQLOutputType, value: unknown): boolean {
  const bare = getNullableType(type);
  if (value === null) return !isNonNullType(type);
  try {
    return isLeafType(bare) ? bare.serialize(value) !== undefined : isPlainObject(value);
  } catch {
    return false;
  }
}

function isFilter(type: GraphQLObjectType, name: string, value: unknown): boolean {
  const node = hasId(type) ? undefined : getNamedType(type.getFields().node?.type);
  const fields = (isObjectType(node) ? node : type).getFields();
  const field = fields[name] ?? fields[name.replace(/(?<=state|status)e?s$/, '')];
  if (isIdName(name)) return !Array.isArray(value) && kindOfId({ name, owner: '' }) !== kindOf((node ?? type).name);
  return (
    field !== undefined &&
    value !== null &&
    (isEnumType(getNamedType(field.type)) || !isDistinctive(name)) &&
    !parameterRoleOf(name) &&
    !isPlainObject(value)
  );
}

/** The list of a type that is a page of things. */
function rowFieldOf(type: GraphQLObjectType, isAskedInPages: boolean): string | undefined {
  const fields = Object.values(type.getFields());
  const lists = fields.filter(
    (field) =>
      isListType(getNullableType(field.type)) &&
      isCompositeType(getNamedType(field.type)) &&
      !ERRORS.test(wordsOf(field.name)),
  );
  const tellsOfPages = fields.some(
    ({ name }) => name === 'pageInfo' || /^(total|hasNext|next)$/.test(roleOf([name]) ?? ''),
  );
  return (
    lists.find(({ name }) => ROW_FIELDS.includes(name)) ??
    (isAskedInPages || (tellsOfPages && lists.length === 1) ? lists[0] : undefined)
  )?.name;
}

function pageOf(type: GraphQLObjectType, { parent, args, info }: Place, given: JsonObject | undefined): Thing['page'] {
  const base = baseOf(parent);
  const name = [...ROW_FIELDS, rowFieldOf(type, true) as string].find((each) => Array.isArray(ownValue(given, each)));
  const rows = (ownValue(given, name ?? '') as unknown[] | undefined) ?? writtenRows(args, info);
  const total = typeof given?.totalCount === 'number' ? given.totalCount : undefined;
  return rows
    ? { ...sliceOfGiven(args, rows.length, total), base, rows }
    : { ...sliceFor(args, parent.depth, total), base };
}

/** What a mutation that takes a list of things gives back. */
function writtenRows(args: JsonObject, { operation }: GraphQLResolveInfo): JsonObject[] | undefined {
  const isRows = (value: unknown): value is JsonObject[] =>
    Array.isArray(value) && value.length > 0 && value.every(isPlainObject);
  return operation.operation === 'mutation' ? Object.values(args).find(isRows) : undefined;
}

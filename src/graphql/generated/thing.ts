import { type GraphQLCompositeType, type GraphQLObjectType, type GraphQLResolveInfo, isObjectType } from 'graphql';
import { isPlainObject, type JsonObject, ownValue, show } from '../../core/json';
import { kindOf, nthOf, wordsOf } from '../../generate/field';
import { isIdName, kindOfId } from '../../generate/ids';
import { selectedBy } from '../selection';
import { readId } from './leaves';
import type { Slice } from './paging';

/** One object of a result. What its mock does not give is made when it is selected. */
export interface Thing {
  type: GraphQLObjectType;
  /** Which of its type it is. */
  nth: number;
  /** What a mock gives of it. */
  given?: JsonObject;
  /** What the arguments that led to it say of it. */
  echo: JsonObject;
  /** How many lists it lies in. */
  depth: number;
  /** The thing whose list it is in. */
  owner?: Thing;
  /** For a connection, or any other page of a list, and for their `pageInfo`. `base` is the `nth` of the list's first. */
  page?: Slice & { base: number; rows?: unknown[] };
  /** For an edge: its place in the list. */
  index?: number;
}

const FAILURE = /(Error|Errors|Problem|Failure|Exception|NotFound|Unauthorized|Forbidden)$/;

/** For an interface or a union: the type that is named, or has the given fields, or else one that the query asks about. */
export function typeFor(
  type: GraphQLCompositeType,
  info: GraphQLResolveInfo,
  given: JsonObject | undefined,
  id: unknown,
  turn: number,
  args: JsonObject = {},
): GraphQLObjectType {
  if (isObjectType(type)) return type;
  const possible = info.schema.getPossibleTypes(type);
  const named = possible.find(
    ({ name }) => name === (given?.__typename ?? (id === undefined ? undefined : readId(id).typeName)),
  );
  if (named) return named;
  if (given?.__typename !== undefined || possible.length === 0)
    throw new Error(
      `${show(given?.__typename)} is no ${type.name}. It may be: ${possible.map(({ name }) => name).join(', ')}.`,
    );
  const { fields, types } = selectedBy(info.fieldNodes, (name) => info.fragments[name]);
  const keys = Object.keys(given ?? {}).map((key) => fields.get(key)?.[0]?.name.value ?? key);
  const preferences = [
    (each: GraphQLObjectType) => keys.every((key) => key in each.getFields()),
    ({ name }: GraphQLObjectType) => !FAILURE.test(name),
    ({ name }: GraphQLObjectType) => types.includes(name),
    // As in `search(type: REPOSITORY)`.
    ({ name }: GraphQLObjectType) =>
      types.length > 0 ||
      Object.values(args).some((value) => typeof value === 'string' && wordsOf(value) === wordsOf(name)),
  ];
  return nthOf(
    preferences.reduce((left, prefers) => (left.some(prefers) ? left.filter(prefers) : left), possible),
    turn,
  );
}

/** Arguments by name, with those inside an input object, as in `input: {title}` and `where: {id: {eq: 7}}`. */
export function flatArguments(args: JsonObject, depth = 0): JsonObject {
  const inner = Object.values(args)
    .filter(isPlainObject)
    .map((each) => (depth < 2 ? flatArguments(each, depth + 1) : {}));
  const own = Object.entries(args).map(([name, value]) => [
    name,
    ownValue(value, 'eq') ?? ownValue(value, '_eq') ?? ownValue(value, 'equals') ?? value,
  ]);
  return Object.assign({}, ...inner, Object.fromEntries(own));
}

/** `id`, or `userId` for a User. */
export function idAmong(echo: JsonObject, typeName: string): unknown {
  const own = Object.keys(echo).find(
    (name) => isIdName(name) && !Array.isArray(echo[name]) && kindOfId({ name, owner: typeName }) === kindOf(typeName),
  );
  return (own === undefined ? undefined : echo[own]) ?? undefined;
}

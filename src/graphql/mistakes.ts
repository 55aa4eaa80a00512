// Holds a mock's data against a schema.

import {
  type FragmentDefinitionNode,
  type GraphQLOutputType,
  type GraphQLSchema,
  getNullableType,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
  type SelectionSetNode,
} from 'graphql';
import { isPlainObject, type JsonObject, show } from '../core/json';
import { didYouMean } from '../core/nearest';
import { nameOf } from '../core/rules/validate';
import { selectedBy } from './selection';

export interface Mistake {
  path: (string | number)[];
  text: string;
  /** A key that is no field, and may be an alias in a query that we have not seen. */
  isUnknown?: boolean;
}

type Selecting = readonly { selectionSet?: SelectionSetNode }[];

const MOST = 50;

export function mistakesIn(
  schema: GraphQLSchema,
  data: unknown,
  root: GraphQLOutputType,
  selecting: Selecting,
  fragments: Map<string, FragmentDefinitionNode>,
  mayBeNull = false,
): Mistake[] {
  const mistakes: Mistake[] = [];
  const walk = (value: unknown, type: GraphQLOutputType, nodes: Selecting, path: Mistake['path']): unknown => {
    const note = (text: string, at = path, isUnknown?: boolean): unknown =>
      mistakes.push({ path: at, text: `${nameOf(at)}: ${text}`, isUnknown });
    const bare = getNullableType(type);
    if (mistakes.length >= MOST) return undefined;
    if (value === null) return isNonNullType(type) && !mayBeNull && note(`expected ${type}, found null`);
    if (isLeafType(bare)) {
      try {
        return bare.parseValue(typeof value === 'bigint' && bare.name === 'ID' ? String(value) : value);
      } catch {
        return note(`expected ${bare}, found ${show(value)}`);
      }
    }
    if (isListType(bare) ? !Array.isArray(value) : !isPlainObject(value))
      return note(`expected ${bare}, found ${show(value)}`);
    if (isListType(bare)) return (value as unknown[]).map((item, at) => walk(item, bare.ofType, nodes, [...path, at]));
    const { __typename: named, ...given } = value as JsonObject;
    const possible = isAbstractType(bare) ? schema.getPossibleTypes(bare) : [bare];
    const types = possible.filter(({ name }) => named === undefined || name === named);
    if (types.length === 0) return note(`${show(named)} is no ${bare}`, [...path, '__typename']);
    const { fields } = selectedBy(nodes, (name) => fragments.get(name));
    for (const [key, item] of Object.entries(given)) {
      const name = fields.get(key)?.[0]?.name.value ?? key;
      const field = types.map((each) => each.getFields()[name]).find(Boolean);
      // A connection's `nodes` and `edges` stand for each other, and `authorId` says who the `author` is.
      const isHint =
        /^(nodes|edges)$/.test(key) || types.some((each) => key.replace(/(Id|_id)$/, '') in each.getFields());
      if (field) walk(item, field.type, fields.get(key) ?? [], [...path, key]);
      else if (!name.startsWith('__') && !isHint)
        note(
          `${bare} has no such field.${didYouMean(
            key,
            types.flatMap((each) => Object.keys(each.getFields())),
          )}`,
          [...path, key],
          true,
        );
    }
    return undefined;
  };
  walk(data, root, selecting, ['data']);
  return mistakes;
}

// Conditions of other tools' protocols that a `When` cannot spell. Unlike a user's function, each can be made again from
// its name and its data, and so can go through a shared store.

import { isPlainObject, ownValue } from '../core/json';
import type { MockRequest } from '../core/rules/types';
import { differenceOf } from '../core/rules/values';

const MAKERS = {
  methodIn: (methods: string[]) => (req: MockRequest) => methods.includes(req.method),
  /** Only a predicate sees a missing body as `{}`. */
  equals: (expected: unknown) => (actual: unknown) => !differenceOf(expected, actual, { strict: true, textual: false }),
  /** A list or an object, as the expected one is, that has at least these. */
  hasEach: (expected: object) => (actual: unknown) =>
    (Array.isArray(expected) ? Array.isArray(actual) : isPlainObject(actual)) &&
    Object.entries(expected).every(
      ([key, item]) => !differenceOf(item, ownValue(actual, key), { strict: false, textual: false, isGuarded: true }),
    ),
};

type Name = keyof typeof MAKERS;

const RECIPE = '\0predicate';
const recipes = new WeakMap<object, [Name, unknown]>();

export function predicate<Own extends Name>(
  name: Own,
  data: Parameters<(typeof MAKERS)[Own]>[0],
): ReturnType<(typeof MAKERS)[Own]> {
  const made = MAKERS[name](data as never);
  recipes.set(made, [name, data]);
  return made as ReturnType<(typeof MAKERS)[Own]>;
}

/** A copy with a recipe in place of each such predicate. */
export function withRecipes(value: unknown): unknown {
  const recipe = typeof value === 'function' && recipes.get(value);
  return recipe ? { [RECIPE]: withRecipes(recipe) } : mapInside(value, withRecipes);
}

export function withPredicates(value: unknown): unknown {
  const [name, data] = [ownValue(value, RECIPE)].flat() as [Name, unknown];
  return Object.hasOwn(MAKERS, name)
    ? predicate(name, withPredicates(data) as never)
    : mapInside(value, withPredicates);
}

function mapInside(value: unknown, convert: (item: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map(convert);
  return isPlainObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, convert(item)]))
    : value;
}

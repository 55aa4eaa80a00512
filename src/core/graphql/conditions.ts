import { type Condition, weightOf, wording } from '../rules/condition';
import type { Asked, When } from '../rules/types';
import { differenceOf } from '../rules/values';
import { askedBy, outlineOfAsked } from './asked';

/** What a `When` asks of a GraphQL operation. */
export function operationConditions(
  { operation, variables, literals, selects, strict = [] }: When,
  isGuarded: boolean,
): Condition[] {
  const condition = (
    part: string,
    expected: unknown,
    read: (asked: Asked) => unknown,
    isStrict = false,
  ): Condition => ({
    weight: weightOf(expected),
    needsBody: true,
    check(request) {
      const asked = askedBy(request);
      if (!asked) return () => `${part} is for a GraphQL operation, and this is none`;
      return wording(part, differenceOf(expected, read(asked), { strict: isStrict, textual: false, isGuarded }));
    },
  });
  const isStrict = strict.includes('variables');
  return [
    ...(operation === undefined ? [] : [condition('operation', operation, ({ name }) => name)]),
    ...(variables === undefined && !isStrict
      ? []
      : [condition('variables', variables ?? {}, (asked) => asked.variables, isStrict)]),
    ...(literals === undefined ? [] : [condition('literals', literals, (asked) => outlineOfAsked(asked).literals)]),
    ...(selects === undefined ? [] : [selectsOnly(new Set(selects.split(' ')))]),
  ];
}

/** A recording cannot answer for a field that was added to its query since. */
function selectsOnly(known: Set<string>): Condition {
  return {
    weight: 0,
    needsBody: true,
    check(request) {
      const asked = askedBy(request);
      const added = asked && outlineOfAsked(asked).selects.find((name) => !known.has(name));
      return added ? () => `the query selects ${added}, which is not among its "selects". Record it again` : undefined;
    },
  };
}

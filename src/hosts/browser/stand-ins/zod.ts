// The part of zod/mini that rules and Control are checked with, at a tenth of its size. It gives the same issues.

import { isPlainObject } from '../../../core/json';

interface Issue {
  code: string;
  path: PropertyKey[];
  message: string;
  input: unknown;
  [more: string]: unknown;
}

type Message = string | { error(issue: { code: string }): string } | undefined;
type Check = (context: { value: never; issues: Omit<Issue, 'path'>[] }) => void;
type Shape = Record<string, Schema>;

class Schema {
  constructor(
    readonly issuesOf: (value: unknown) => Issue[],
    readonly def: { innerType?: Schema } = {},
    readonly shape?: Shape,
  ) {}

  check(...checks: Check[]): Schema {
    const issuesOf = (value: unknown): Issue[] => {
      const issues = this.issuesOf(value);
      if (issues.length > 0) return issues;
      for (const each of checks) each({ value: value as never, issues });
      return issues.map((found) => ({ ...found, path: [] }));
    };
    return new Schema(issuesOf, this.def, this.shape);
  }

  safeParse(value: unknown): { success: boolean; error?: { issues: Issue[] } } {
    const issues = this.issuesOf(value);
    return issues.length > 0 ? { success: false, error: { issues } } : { success: true };
  }
}

function issue(code: string, given: Message, input: unknown, more?: object): Issue {
  return {
    code,
    path: [],
    input,
    message: typeof given === 'object' ? given.error({ code }) : (given ?? 'Invalid input'),
    ...more,
  };
}

const within = (key: PropertyKey, issues: Issue[]): Issue[] =>
  issues.map((each) => ({ ...each, path: [key, ...each.path] }));
const typed = (
  expected: string,
  holds: (value: unknown) => boolean,
  message: Message,
  inner?: (value: never) => Issue[],
  shape?: Shape,
): Schema =>
  new Schema(
    (value) => (holds(value) ? (inner?.(value as never) ?? []) : [issue('invalid_type', message, value, { expected })]),
    {},
    shape,
  );

export const unknown = (): Schema => new Schema(() => []);
export const custom = (holds: (value: unknown) => boolean, message?: Message): Schema =>
  typed('custom', holds, message);
export const string = (message?: Message): Schema => typed('string', (value) => typeof value === 'string', message);
export const boolean = (message?: Message): Schema => typed('boolean', (value) => typeof value === 'boolean', message);
export const number = (message?: Message): Schema => typed('number', Number.isFinite, message);
export const int = (message?: Message): Schema => typed('int', Number.isSafeInteger, message);
const oneOf = (values: unknown[], message?: Message): Schema =>
  typed('value', (value) => values.includes(value), message);
export const literal = (value: unknown): Schema => oneOf([value]);
const nothing = (): Schema => literal(null);

export { nothing as null, oneOf as enum };

export const optional = (innerType: Schema): Schema =>
  new Schema((value) => (value === undefined ? [] : innerType.issuesOf(value)), { innerType });
export const nullable = (innerType: Schema): Schema =>
  new Schema((value) => (value === null ? [] : innerType.issuesOf(value)), { innerType });
export const array = (item: Schema, message?: Message): Schema =>
  typed('array', Array.isArray, message, (list: unknown[]) =>
    list.flatMap((each, at) => within(at, item.issuesOf(each))),
  );
export const tuple = (items: Schema[], message?: Message): Schema =>
  typed(
    'tuple',
    (value) => Array.isArray(value) && value.length === items.length,
    message,
    (list: unknown[]) => items.flatMap((item, at) => within(at, item.issuesOf(list[at]))),
  );

export const record = (keys: Schema, values: Schema, message?: Message): Schema =>
  typed('record', isPlainObject, message, (given: object) =>
    Object.entries(given).flatMap(([key, value]) => {
      const issues = keys.issuesOf(key);
      return within(key, issues.length > 0 ? [issue('invalid_key', message, key, { issues })] : values.issuesOf(value));
    }),
  );

export function strictObject(fields: Shape, message?: Message): Schema {
  // As in zod, a getter runs once, and not for every value.
  const shape = { ...fields };
  const inner = (given: Record<string, unknown>): Issue[] => {
    const keys = Object.keys(given).filter((key) => !Object.hasOwn(shape, key));
    const issues = Object.entries(shape).flatMap(([key, schema]) => within(key, schema.issuesOf(given[key])));
    return keys.length > 0 ? [...issues, issue('unrecognized_keys', message, given, { keys })] : issues;
  };
  return typed(
    'object',
    (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
    message,
    inner,
    shape,
  );
}

/** These describe only what Control gives back, which nothing checks. */
export { unknown as object, unknown as looseObject };

export function union(options: Schema[], message?: Message): Schema {
  return new Schema((value) => {
    const errors = options.map((option) => option.issuesOf(value));
    if (errors.some(({ length }) => length === 0)) return [];
    // Where only one option is of the right type, its own complaint is the clearest.
    const near = errors.filter((issues) => issues.every(({ code }) => code === 'refined'));
    return near.length === 1 ? (near[0] as Issue[]) : [issue('invalid_union', message, value, { errors })];
  });
}

export const check = (own: Check): Check => own;
export const refine =
  (holds: (value: never) => boolean, message: string): Check =>
  ({ value, issues }) =>
    void (holds(value) || issues.push(issue('refined', message, value)));
export const regex = (pattern: RegExp, message: string): Check => refine((text: string) => pattern.test(text), message);
export const gte = (bound: number, message: string): Check => refine((value: number) => value >= bound, message);
export const lte = (bound: number, message: string): Check => refine((value: number) => value <= bound, message);

import * as z from 'zod/mini';
import { UserError } from '../errors';
import { ownValue, show } from '../json';
import { didYouMean } from '../nearest';

export interface Violation {
  path: PropertyKey[];
  message: string;
  unknownKey?: boolean;
}

/** An object whose keys are all optional, and whose errors list them. */
export function objectOf<Shape extends z.core.$ZodLooseShape>(shape: Shape, required: (keyof Shape)[] = []) {
  const keys = Object.keys(shape).join(', ');
  const optional = {};
  // Making schemas is a tenth of a start, and most are never used.
  for (const [key, schema] of Object.entries(shape))
    Object.defineProperty(optional, key, {
      get: () => (required.includes(key) ? schema : z.optional(schema)),
      enumerable: true,
    });
  return z.strictObject(optional as { [Key in keyof Shape]: z.ZodMiniOptional<Shape[Key]> }, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? keys : `an object with the keys ${keys}`),
  });
}

/** Every schema's `error` text says what it accepts, so one sentence pattern fits all. */
export function violationsOf(schema: z.ZodMiniType, value: unknown, at: PropertyKey[] = []): Violation[] {
  if (schema.safeParse(value).success) return [];
  const issues = schema.safeParse(value, { reportInput: true }).error?.issues ?? [];
  return issues.flatMap((issue) => describeIssue(issue, at));
}

/** Returns the value as `withNumbers` does, never zod's copy, or throws. `what` names it, or makes the error. */
export function validated<Value>(schema: z.ZodMiniType, value: unknown, what: string | Complaint): Value {
  if (schema.safeParse(value).success) return value as Value;
  const meant = withNumbers(schema, value);
  const violations = violationsOf(schema, meant);
  if (violations.length > 0) throw (typeof what === 'string' ? invalid(what) : what)(violations);
  return meant as Value;
}

export type Complaint = (violations: Violation[]) => UserError;

export function invalid(what: string): Complaint {
  return (violations) => new UserError(`Invalid ${what}: ${violations.map(({ message }) => message).join(' ')}`);
}

/** The value itself, or a copy in which a quoted number such as `"201"` is a number, where only a number can stand. */
export function withNumbers<Value>(schema: z.ZodMiniType, value: Value): Value {
  const pathsIn = (issues: z.core.$ZodIssue[], at: PropertyKey[]): PropertyKey[][] =>
    issues.flatMap((issue) => {
      const path = [...at, ...issue.path];
      if (issue.code === 'invalid_union') return issue.errors.flatMap((branch) => pathsIn(branch, path));
      return issue.code === 'invalid_type' && /^(number|int)$/.test(issue.expected) ? [path] : [];
    });
  return pathsIn(schema.safeParse(value).error?.issues ?? [], []).reduce(withNumberAt, value) as Value;
}

function withNumberAt(value: unknown, [key, ...rest]: PropertyKey[]): unknown {
  if (key === undefined) return typeof value === 'string' && /^\d{1,15}(\.\d+)?$/.test(value) ? Number(value) : value;
  const item = withNumberAt(ownValue(value, String(key)), rest);
  if (item === ownValue(value, String(key))) return value;
  return Array.isArray(value) ? value.with(key as number, item) : { ...(value as object), [key]: item };
}

function describeIssue(issue: z.core.$ZodIssue, parent: PropertyKey[]): Violation[] {
  const path = [...parent, ...issue.path];
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => {
      const hint = didYouMean(key, issue.message.split(', '));
      const message = `Unknown key "${nameOf([...path, key])}".${hint} Accepted: ${issue.message}.`;
      return { path: [...path, key], message, unknownKey: true };
    });
  }
  if (issue.code === 'invalid_union') {
    // A branch that fails only further in is the one that the user meant.
    const meant = issue.errors.find((branch) => branch.every(liesInside));
    if (meant) return meant.flatMap((inner) => describeIssue(inner, path));
  }
  const subject = path.length > 0 ? `"${nameOf(path)}"` : 'The value';
  if (issue.code === 'invalid_key') return [{ path, message: `${subject} must be ${issue.issues[0]?.message}.` }];
  if (issue.code === 'custom' && issue.params?.whole)
    return [{ path, message: `${subject} ${issue.message}${issue.message.endsWith('?') ? '' : '.'}` }];
  // These are secrets, and must not be shown.
  if (path.at(-1) === 'controlToken' || path.at(-1) === 'store')
    return [{ path, message: `${subject} must be ${issue.message}.` }];
  return [{ path, message: `${subject} must be ${issue.message}, but is ${show(issue.input)}.` }];
}

function liesInside(issue: z.core.$ZodIssue): boolean {
  if (issue.code === 'invalid_union' && issue.errors.some((branch) => branch.every(liesInside))) return true;
  return (
    issue.path.length > 0 || issue.code === 'unrecognized_keys' || (issue.code === 'custom' && issue.params?.whole)
  );
}

export function nameOf(path: readonly PropertyKey[]): string {
  return path
    .map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
    .join('')
    .replace(/^\./, '');
}

/** A check whose function returns the end of a sentence about what is wrong, or nothing. */
export function unless<Value>(complaint: (value: Value) => string | undefined | false): z.core.$ZodCheck<Value> {
  return z.check<Value>((context) => {
    const message = complaint(context.value);
    if (message) context.issues.push({ code: 'custom', message, input: context.value, params: { whole: true } });
  });
}

export const text = (accepted = 'a string') => z.string(accepted);
const FLAG = z.boolean('true or false');
export const flag = () => FLAG;
export const callable = <Fn>() => z.custom<Fn>((value) => typeof value === 'function', 'a function');
export const oneOf = <const Names extends readonly [string, ...string[]]>(...names: Names) =>
  z.enum(names, `one of ${names.join(', ')}`);
export const listOf = <Item extends z.ZodMiniType>(item: Item, accepted: string) =>
  z.union([item, z.array(item, 'a list')], `${accepted}, or a list of those`);

export function wholeNumber(min: number, max?: number) {
  const accepted = max === undefined ? `a whole number, ${min} or more` : `a whole number from ${min} to ${max}`;
  return z.int(accepted).check(z.gte(min, accepted), z.lte(max ?? Number.MAX_SAFE_INTEGER, accepted));
}

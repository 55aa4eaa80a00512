// The one JSON codec. Integers beyond 2^53 are read as BigInt and written back with the same digits.

export type JsonObject = Record<string, unknown>;

// Node 20 has no JSON.rawJSON, so a number that must keep its digits travels as a marked string.
const MARK = `mihawk-number-${Math.random().toString(36).slice(2)}:`;
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');
const MAY_HOLD_BIG_INTEGER = /\d{16}/;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
/** Reading a BigInt takes quadratic time, and no real number is longer. */
const MAX_DIGITS = 1000;

/** Parses strict JSON. */
export function parseJson(text: string): unknown {
  // Parsing the plain text first makes errors point at the right place.
  const value = JSON.parse(text);
  return MAY_HOLD_BIG_INTEGER.test(text) ? withBigIntegers(text, value, JSON.parse) : value;
}

/** Parses JSON5. A syntax error has `lineNumber` and `columnNumber`. */
export function parseJson5(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    const value = parseLoosely(text);
    return MAY_HOLD_BIG_INTEGER.test(text) ? withBigIntegers(text, value, parseLoosely) : value;
  }
}

export function stringifyJson(value: unknown, indent?: number, replace?: (item: unknown) => unknown): string {
  try {
    return JSON.stringify(value, replace && ((_key, item) => replace(item)), indent) ?? 'null';
  } catch {
    const marking = (_key: string, item: unknown): unknown =>
      typeof item === 'bigint' ? MARK + item : replace ? replace(item) : item;
    return unmark(JSON.stringify(value, marking, indent));
  }
}

/** Rewrites valid JSON or JSON5 as strict JSON in which every number keeps its digits, `1.0` included. */
export function reformatJson(
  text: string,
  indent?: number,
  replace?: (key: string, value: unknown) => unknown,
): string {
  const marked = markNumbers(text, (digits) => JSON_NUMBER.test(digits) && String(Number(digits)) !== digits);
  const rejectNonFinite = (key: string, item: unknown): unknown => {
    if (typeof item !== 'number' || Number.isFinite(item)) return replace ? replace(key, item) : item;
    throw new SyntaxError(`"${key}" is ${item}, which JSON cannot carry. Use null or a string.`);
  };
  return unmark(JSON.stringify(isJson(marked) ? JSON.parse(marked) : parseLoosely(marked), rejectNonFinite, indent));
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** True for `{}` and `Object.create(null)` of any realm. */
export function isPlainObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Deep copy of parsed JSON, several times quicker than structuredClone. */
export function cloneJson<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(cloneJson) as Value;
  // Spreading makes `__proto__` an own key, so the assignment below cannot reach the prototype.
  const copy = { ...value } as JsonObject;
  for (const key in copy) {
    const item = copy[key];
    if (typeof item === 'object' && item !== null) copy[key] = cloneJson(item);
  }
  return copy as Value;
}

/** `Map`, `Response` and so on. Unlike instanceof it works across realms, and loads no global. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isRegExp(value: unknown): value is RegExp {
  return typeof value === 'object' && tagOf(value) === 'RegExp';
}

/** One step of a JSON pointer (RFC 6901), and back. */
export const pointerStep = (name: string): string => `/${name.replaceAll('~', '~0').replaceAll('/', '~1')}`;
export const nameInPointer = (step: string): string => step.replaceAll('~1', '/').replaceAll('~0', '~');

export function ownValue(object: unknown, key: string): unknown {
  const holds = typeof object === 'object' && object !== null && Object.hasOwn(object, key);
  return holds ? (object as JsonObject)[key] : undefined;
}

/** Assignment that treats `__proto__` as any other key. */
export function setOwn(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Whether brackets nest deeper than `limit`, found without recursion. */
export function nestsDeeperThan(text: string, limit: number): boolean {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') at = endOfString(text, at) - 1;
    else if (char === ']' || char === '}') depth--;
    else if ((char === '[' || char === '{') && ++depth > limit) return true;
  }
  return false;
}

function parseLoosely(text: string): unknown {
  const JSON5: typeof import('json5') = require('json5');
  // json5 counts only \n as a line end, and prints a warning for a raw U+2028 or U+2029.
  if (!/[\u2028\u2029]/.test(text)) return JSON5.parse(text.replace(/\r(?!\n)/g, '\n'));
  const { warn } = console;
  console.warn = () => {};
  try {
    return JSON5.parse(text);
  } finally {
    console.warn = warn;
  }
}

function withBigIntegers(text: string, plain: unknown, parse: (text: string) => unknown): unknown {
  const isBig = (digits: string): boolean =>
    digits.length > 15 && digits.length <= MAX_DIGITS && /^-?\d+$/.test(digits) && !Number.isSafeInteger(+digits);
  const marked = markNumbers(text, isBig);
  return marked.length === text.length ? plain : reviveMarks(parse(marked));
}

function reviveMarks(value: unknown): unknown {
  if (typeof value === 'string') return value.startsWith(MARK) ? BigInt(value.slice(MARK.length)) : value;
  if (typeof value !== 'object' || value === null) return value;
  for (const key of Object.keys(value)) (value as JsonObject)[key] = reviveMarks((value as JsonObject)[key]);
  return value;
}

function markNumbers(text: string, wanted: (digits: string) => boolean): string {
  const token = /["']|\/\/.*|\/\*[\s\S]*?\*\/|[^\s"'/,:[\]{}]+/g;
  let result = '';
  let copied = 0;
  for (let found = token.exec(text); found; found = token.exec(text)) {
    const word = found[0];
    if (word === '"' || word === "'") token.lastIndex = endOfString(text, found.index);
    else if (wanted(word)) {
      result += `${text.slice(copied, found.index)}"${MARK}${word}"`;
      copied = token.lastIndex;
    }
  }
  return result + text.slice(copied);
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== text[start]) at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

function unmark(text: string): string {
  return text.replace(MARKED, '$1');
}

export function withSortedKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withSortedKeys);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.keys(value)
      .sort()
      .map((key) => [key, withSortedKeys(value[key])]),
  );
}

/** A value as it should appear in a message. */
export function show(value: unknown): string {
  if (value === undefined) return 'nothing';
  if (typeof value === 'function') return 'a function';
  if (isRegExp(value) || typeof value === 'number') return String(value);
  if (ArrayBuffer.isView(value)) return `${value.byteLength} bytes`;
  try {
    const text = stringifyJson(value);
    return text.length > 80 ? `${text.slice(0, 79)}…` : text;
  } catch {
    return 'a circular object';
  }
}

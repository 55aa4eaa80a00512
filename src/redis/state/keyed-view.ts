import type { JsonObject } from '../../core/json';

export interface Keyed {
  keys(): string[];
  has(key: string): boolean;
  get(key: string): unknown;
  set(key: string, value: unknown): void;
  delete(key: string): void;
}

/** What looks like a plain object, and tells `keyed` of each key that is used. */
export function viewOf(keyed: Keyed): JsonObject {
  const holds = (key: string | symbol): key is string => typeof key === 'string' && keyed.has(key);
  const set = (key: string | symbol, value: unknown): boolean => {
    if (typeof key === 'string') keyed.set(key, value);
    return typeof key === 'string';
  };
  const plain = (): JsonObject => Object.fromEntries(keyed.keys().map((key) => [key, keyed.get(key)]));
  // `console.log` looks at the target, and not through the traps.
  const target = Object.defineProperty({}, Symbol.for('nodejs.util.inspect.custom'), {
    value: plain,
    configurable: true,
  });
  return new Proxy(target, {
    get: (_target, key) => (holds(key) ? keyed.get(key) : Reflect.get(target, key)),
    has: (_target, key) => holds(key) || key in Object.prototype,
    set: (_target, key, value) => set(key, value),
    defineProperty: (_target, key, { value }) => set(key, value),
    deleteProperty(_target, key) {
      if (holds(key)) keyed.delete(key);
      return true;
    },
    ownKeys: () => keyed.keys(),
    // A getter, so that listing the keys copies no value.
    getOwnPropertyDescriptor: (_target, key) =>
      holds(key) ? { get: () => keyed.get(key), enumerable: true, configurable: true } : undefined,
  });
}

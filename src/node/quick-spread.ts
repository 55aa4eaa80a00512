// biome-ignore-all lint/correctness/noUnusedPrivateClassMembers: see below.

// In Node 20, `{ ...data, page }` and `data.page = 1` on a spread copy each make a new hidden class. That takes a
// quarter of such logic's time, and fills the heap. V8 spreads in another way where an object has a private field.

import { isPlainObject } from '../core/json';

const IS_AFFECTED = process.versions.node.startsWith('20.');

class Same {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: it is how an existing object gets a private field.
    return object;
  }
}

class Marked extends Same {
  // @ts-expect-error: only its presence counts.
  readonly #mark = true;
}

/** An equal value, which no code can tell from the given one. */
export function quickToSpread(value: unknown): unknown {
  if (!IS_AFFECTED || !isPlainObject(value)) return value;
  // Assigning that key would change the prototype.
  if (Object.hasOwn(value, '__proto__')) return value;
  return new Marked(Object.assign({}, value));
}

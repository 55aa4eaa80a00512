import { runInThisContext } from 'node:vm';

/** Jest gives a test file a global object of its own. This is the one that Node's modules see. */
export const realGlobal: typeof globalThis = runInThisContext('globalThis');

/** Where the real global object keeps the window of the Jest test file that is running. */
export const SANDBOX = Symbol.for('mihawk.sandbox');

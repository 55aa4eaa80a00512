// Any code in the bundle that names one of these gets it. The page's own globals are not touched.

import { nextTurn } from '../../../node/clock';

export { Buffer } from './buffer';

export const process = { env: {}, cwd: (): string => '' };

const everything = globalThis;

export { everything as global };

export function setImmediate(callback: () => void, ...given: []): void {
  void nextTurn().then(() => callback(...given));
}

// What a built module has in place of breakpoints, and of the search for what nearly matched.

import { UserError } from '../../../core/errors';
import type { RequestView } from '../../../core/rules/types';

const refusing = {
  method: 'GET',
  run(): never {
    throw new UserError("A built module has no breakpoints. They work on Vite's dev server and in Vitest.", 501);
  },
};

export { refusing as addBreakpoint, refusing as listPaused, refusing as removeBreakpoint, refusing as resume };

export const breakpoints = (): undefined => undefined;
export const nearMisses = (): [] => [];

export function explainMiss(_folder: unknown, { method, path }: RequestView): object {
  return { error: `No mock answers ${method} ${path}.`, nearest: [] };
}
export const describePause = breakpoints;

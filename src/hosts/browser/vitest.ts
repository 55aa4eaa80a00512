// `mihawk/vitest` in Vitest's browser mode, where the Vite plugin puts this in its place.

// @ts-expect-error: the Vite plugin makes this module.
import { startMihawk } from 'virtual:mihawk';
import { test as base, type TestContext } from 'vitest';
import type { Control } from '../../control/types';
import type { BrowserOptions } from '../bundle/manifest';
import { endTest } from '../test-ending';

export { expect } from 'vitest';

type Needs = TestContext & { mihawkOptions: BrowserOptions; mihawkStrict: boolean };

export const test = base.extend({
  mihawkOptions: [{}, { injected: true }],
  mihawkStrict: [false, { injected: true }],
  // For every test, since nothing else would answer one that does not name it.
  mock: [
    async ({ mihawkOptions, mihawkStrict, task }: Needs, use: (mock: Control) => Promise<void>) => {
      if (task.concurrent)
        throw new Error('Tests that share a page cannot have mocks of their own at once. Remove "concurrent".');
      const mock: Control = await startMihawk({ logLevel: 'silent', persistState: false, base: '/', ...mihawkOptions });
      await use(mock);
      const { state } = task.result ?? {};
      await endTest(mock, { name: task.name, hasFailed: state === 'fail', isStrict: mihawkStrict && state !== 'skip' });
    },
    { auto: true },
  ],
} as never);

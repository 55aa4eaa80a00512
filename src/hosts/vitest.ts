import { test as base, type TestAPI } from 'vitest';
import type { Control } from '../control/types';
import { type FixtureOptions, printUnmatched, TestServers } from './test-servers';

export { expect } from 'vitest';

interface Fixtures extends FixtureOptions {
  /** This test's own scope. */
  mock: Control;
}

export const test = base.extend<Fixtures & { _mihawkServers: TestServers }>({
  mihawkOptions: [{}, { injected: true }],
  mihawkUrl: [undefined, { injected: true }],
  _mihawkServers: [
    // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's needs from this pattern.
    async ({}, use) => {
      const servers = new TestServers();
      await use(servers);
      await servers.close();
    },
    { scope: 'worker' },
  ],
  mock: async ({ _mihawkServers, mihawkOptions, mihawkUrl, task }, use) => {
    const mock = await (await _mihawkServers.get(mihawkOptions, mihawkUrl)).scope();
    await use(mock);
    if (task.result?.state === 'fail') await printUnmatched(mock, task.name);
    await mock.close();
  },
}) as unknown as TestAPI<Fixtures>;

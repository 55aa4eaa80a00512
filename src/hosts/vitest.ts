import { test as base, type TestAPI } from 'vitest';
import type { Control } from '../control/types';
import { catchForTest } from './interception/for-test';
import { endTest } from './test-ending';
import { type FixtureOptions, TestServers } from './test-servers';

export { expect } from 'vitest';

interface Fixtures extends FixtureOptions {
  /** This test's own scope. */
  mock: Control;
}

export const test = base.extend<Fixtures & { _mihawkServers: TestServers }>({
  mihawkOptions: [{}, { injected: true }],
  mihawkUrl: [undefined, { injected: true }],
  mihawkHosts: [[], { injected: true }],
  mihawkStrict: [false, { injected: true }],
  _mihawkServers: [
    // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's needs from this pattern.
    async ({}, use) => {
      const servers = new TestServers();
      await use(servers);
      await servers.close();
    },
    { scope: 'worker' },
  ],
  mock: async ({ _mihawkServers, mihawkOptions, mihawkUrl, mihawkHosts, mihawkStrict, task }, use) => {
    const mock = await (await _mihawkServers.get(mihawkOptions, mihawkUrl)).scope();
    const catching = catchForTest(mock, mihawkHosts);
    // The test reads this as it starts, which is our one chance to tell its calls from those of a concurrent test.
    const get = (): Control => {
      catching?.enter();
      return mock;
    };
    if (catching) Object.defineProperty(task.context, 'mock', { get, set() {}, enumerable: true, configurable: true });
    await use(mock);
    await catching?.stop();
    const { state } = task.result ?? {};
    await endTest(mock, { name: task.name, hasFailed: state === 'fail', isStrict: mihawkStrict && state !== 'skip' });
  },
}) as unknown as TestAPI<Fixtures>;

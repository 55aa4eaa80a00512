import { test as base, type TestAPI, type TestContext } from 'vitest';
import type { Control } from '../control/types';
import { catchForTest } from './interception/for-test';
import { endTest } from './test-ending';
import { type FixtureOptions, TestServers } from './test-servers';

export { expect } from 'vitest';

interface Fixtures extends FixtureOptions {
  /** This test's own scope. */
  mock: Control;
}

type Needs = FixtureOptions & TestContext & { _mihawkServers: TestServers };

const definitions = {
  mihawkOptions: [{}, { injected: true }],
  mihawkUrl: [undefined, { injected: true }],
  mihawkHosts: [[], { injected: true }],
  mihawkStrict: [false, { injected: true }],
  _mihawkServers: [
    // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's needs from this pattern.
    async ({}, use: (servers: TestServers) => Promise<void>) => {
      const servers = new TestServers();
      await use(servers);
      await servers.close();
    },
    { scope: 'worker' },
  ],
  mock: async (
    { _mihawkServers, mihawkOptions, mihawkUrl, mihawkHosts, mihawkStrict, task }: Needs,
    use: (mock: Control) => Promise<void>,
  ) => {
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
};

/**
 * Before 4.1, a fixture goes on seeing the first value of one that a later `extend` replaces. So there the test is
 * made anew, with our options changed from the start.
 */
function testWith(options: object, extensions: object[]): TestAPI<Fixtures> {
  const extend = (made: TestAPI, more: object): TestAPI => made.extend(more as never) as unknown as TestAPI;
  const made = [{ ...definitions, ...options }, ...extensions].reduce(extend, base);
  if ('override' in (base as object)) return made as TestAPI<Fixtures>;
  const extendAnew = (more: object): TestAPI<Fixtures> => {
    const part = (isOurs: boolean): object =>
      Object.fromEntries(Object.entries(more).filter(([name]) => name.startsWith('mihawk') === isOurs));
    return testWith({ ...options, ...part(true) }, [...extensions, part(false)]);
  };
  return Object.assign(made, { extend: extendAnew }) as unknown as TestAPI<Fixtures>;
}

export const test = testWith({}, []);

import {
  test as base,
  type PlaywrightTestArgs,
  type PlaywrightTestOptions,
  type PlaywrightWorkerArgs,
  type PlaywrightWorkerOptions,
  type TestType,
} from '@playwright/test';
import type { Control } from '../control/types';
import { routeToScope } from './playwright-routing';
import { endTest } from './test-ending';
import { type FixtureOptions, TestServers } from './test-servers';

export { expect } from '@playwright/test';

/** For `defineConfig<MihawkTestOptions>()`. */
export interface MihawkTestOptions extends FixtureOptions {}

interface Fixtures extends MihawkTestOptions {
  /** This test's own scope. */
  mock: Control;
}

export const test: TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & Fixtures,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions
> = base.extend<Fixtures & { _mihawkServer: Control }, { _mihawkServers: TestServers }>({
  mihawkOptions: [{}, { option: true }],
  mihawkUrl: [undefined, { option: true }],
  mihawkHosts: [[], { option: true }],
  mihawkStrict: [false, { option: true }],
  _mihawkServers: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const servers = new TestServers();
      await use(servers);
      await servers.close();
    },
    { scope: 'worker' },
  ],
  _mihawkServer: async ({ _mihawkServers, mihawkOptions, mihawkUrl }, use) =>
    use(await _mihawkServers.get(mihawkOptions, mihawkUrl)),
  mock: async ({ _mihawkServer, mihawkStrict }, use, { title }) => {
    const mock = await _mihawkServer.scope();
    await use(mock);
    const { status, expectedStatus } = base.info();
    const isSkipped = status === 'skipped';
    await endTest(mock, {
      name: title,
      hasFailed: status !== expectedStatus && !isSkipped,
      isStrict: mihawkStrict && !isSkipped,
    });
  },
  context: async ({ context, mock, _mihawkServer, baseURL, mihawkHosts }, use) => {
    await routeToScope(context, { mock, server: new URL(_mihawkServer.url), baseURL, hosts: mihawkHosts });
    await use(context);
  },
});

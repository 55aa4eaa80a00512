import {
  test as base,
  type PlaywrightTestArgs,
  type PlaywrightTestOptions,
  type PlaywrightWorkerArgs,
  type PlaywrightWorkerOptions,
  type TestType,
} from '@playwright/test';
import type { Control } from '../control/types';
import type { Routing } from './playwright-routing';
import { routeToScope, scopeCookies } from './playwright-routing';
import { endTest } from './test-ending';
import { type FixtureOptions, TestServers } from './test-servers';

export { expect } from '@playwright/test';

/** For `defineConfig<MihawkTestOptions>()`. */
export interface MihawkTestOptions extends FixtureOptions {}

interface Fixtures extends MihawkTestOptions {
  /** This test's own scope. */
  mock: Control;
}

/** That of the test which this worker is running. */
let current: Routing | undefined;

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
  mock: async ({ _mihawkServer, mihawkStrict, baseURL, mihawkHosts }, use, { title }) => {
    const mock = await _mihawkServer.scope();
    current = { mock, server: new URL(_mihawkServer.url), baseURL, hosts: mihawkHosts };
    await use(mock);
    current = undefined;
    const { status, expectedStatus } = base.info();
    const isSkipped = status === 'skipped';
    await endTest(mock, {
      name: title,
      hasFailed: status !== expectedStatus && !isSkipped,
      isStrict: mihawkStrict && !isSkipped,
    });
  },
  // For a second user, whose context the test makes itself.
  browser: [
    async ({ browser }, use) => {
      const { newContext } = browser;
      browser.newContext = async (options) => {
        const context = await newContext.call(browser, options);
        if (current) await routeToScope(context, current);
        return context;
      };
      await use(browser);
      browser.newContext = newContext;
    },
    { scope: 'worker' },
  ],
  context: async ({ context, mock: _ }, use) => {
    await routeToScope(context, current as Routing);
    await use(context);
  },
  request: async ({ request, playwright, mock: _ }, use) => {
    const state = await request.storageState();
    const storageState = { ...state, cookies: [...state.cookies, ...scopeCookies(current as Routing)] };
    const scoped = await playwright.request.newContext({ storageState });
    await use(scoped);
    await scoped.dispose();
  },
});

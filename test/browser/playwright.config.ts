import { defineConfig } from '@playwright/test';
import { launchOptions } from './chromium';

export default defineConfig({
  testMatch: '*.spec.ts',
  globalSetup: './shared-server.ts',
  fullyParallel: true,
  workers: 4,
  timeout: 120_000,
  // Four browsers may be sharing two cores.
  expect: { timeout: 20_000 },
  forbidOnly: !!process.env.CI,
  reporter: 'list',
  use: { launchOptions },
  // The parallel tests wait for each other, so they go first, while every worker is free.
  projects: [
    { name: 'parallel', testMatch: 'parallel.spec.ts' },
    { name: 'pages', testIgnore: 'parallel.spec.ts' },
  ],
});

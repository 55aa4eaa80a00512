import { defineConfig } from '@playwright/test';
import { launchOptions } from './chromium';

export default defineConfig({
  testMatch: '*.spec.ts',
  globalSetup: './shared-server.ts',
  fullyParallel: true,
  workers: 4,
  timeout: 60_000,
  forbidOnly: !!process.env.CI,
  reporter: 'list',
  use: { launchOptions },
});

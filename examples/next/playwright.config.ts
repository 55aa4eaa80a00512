import { defineConfig } from '@playwright/test';
import type { MihawkTestOptions } from 'mihawk/playwright';

const baseURL = `http://localhost:${process.env.PORT ?? 3000}`;

export default defineConfig<MihawkTestOptions>({
  testDir: 'tests',
  fullyParallel: true,
  use: { baseURL, mihawkHosts: ['api.example.test'], mihawkStrict: true },
  webServer: {
    command: process.env.CI ? 'npx next build && npx next start' : 'npx next dev',
    url: baseURL,
    timeout: 300_000,
    env: { NODE_OPTIONS: '--import mihawk/register', MIHAWK_HOSTS: 'api.example.test' },
  },
});

import { defineConfig } from '@playwright/test';
import type { MihawkTestOptions } from 'mihawk/playwright';

const baseURL = `http://localhost:${process.env.PORT ?? 5173}`;

export default defineConfig<MihawkTestOptions>({
  testDir: 'tests',
  fullyParallel: true,
  use: { baseURL, mihawkStrict: true },
  webServer: { command: 'npx vite', url: baseURL },
});

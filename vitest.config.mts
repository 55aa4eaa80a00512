import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // For the tests that import a part of the core by itself.
    setupFiles: ['src/node/platform.ts'],
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: '100%',
    testTimeout: 30_000,
    expect: { poll: { timeout: 10_000, interval: 20 } },
  },
});

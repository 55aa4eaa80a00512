import { configDefaults, defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Those need a redis-server, and are run by `npm run test:redis`.
    exclude: [...configDefaults.exclude, 'test/redis/live/**'],
    // For the tests that import a part of the core by itself.
    setupFiles: ['src/node/platform.ts'],
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: '100%',
    testTimeout: 30_000,
    expect: { poll: { timeout: 10_000, interval: 20 } },
  },
});

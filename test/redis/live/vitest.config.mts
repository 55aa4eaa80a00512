import { defineConfig } from 'vitest/config';
import base from '../../../vitest.config.mts';

export default defineConfig({
  test: { ...base.test, include: ['test/redis/live/*.test.ts'], exclude: [], testTimeout: 60_000 },
});

// The config of the example in the working directory, with this machine's Chromium and four workers.
import { join } from 'node:path';
import base from './playwright.config';

const cwd = process.cwd();
const example = require(join(cwd, 'playwright.config.ts')).default;
const { workers, timeout, expect, reporter } = base;

const { env } = example.webServer;
const offline = `--require ${JSON.stringify(join(__dirname, 'offline.cjs'))}`;

export default {
  ...example,
  ...{ workers, timeout, expect, reporter },
  testDir: join(cwd, example.testDir),
  use: { ...example.use, ...base.use },
  webServer: { ...example.webServer, cwd, env: { ...env, NODE_OPTIONS: `${offline} ${env?.NODE_OPTIONS ?? ''}` } },
};

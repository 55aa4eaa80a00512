import { execFile } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from '@playwright/test';
import { REPOSITORY, test } from './bundle-fixture';
import { launchOptions } from './chromium';

test("Vitest's browser mode gives each test a clean mock", async ({ app }) => {
  for (const name of ['vitest', '@vitest'])
    symlinkSync(join(REPOSITORY, 'node_modules', name), join(app.root, 'node_modules', name), 'junction');
  app.write({
    'mocks/data/POST/count.ts': 'export default (data, req, { state }) => [(state.n = (state.n ?? 0) + 1)]',
    'vitest.config.mjs': `import { playwright } from '@vitest/browser-playwright';
      import { mihawk } from 'mihawk/vite';
      export default {
        plugins: [mihawk()],
        server: { fs: { strict: false } },
        test: { browser: { enabled: true, headless: true, screenshotFailures: false, api: { host: '127.0.0.1' },
          provider: playwright({ launchOptions: ${JSON.stringify(launchOptions)} }), instances: [{ browser: 'chromium' }] } },
      };`,
    'a.test.js': `import { expect, test } from 'mihawk/vitest';
      const count = async () => (await fetch('/count', { method: 'POST' })).json();
      test('unnamed', async () => expect([await count(), await count()]).toEqual([[1], [2]]));
      test('named', async ({ mock }) => {
        expect(await count()).toEqual([1]);
        await mock.post('/count', () => [9]);
        expect(await count()).toEqual([9]);
        await mock.verify('POST /count', { times: 2 });
      });
      test.extend({ mihawkStrict: true })('strict', () => fetch('/nothing'));`,
  });
  const command = [join(REPOSITORY, 'node_modules', 'vitest', 'vitest.mjs'), 'run', '--reporter=verbose'];
  const settings = { cwd: app.root, env: { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined } };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, command, settings).catch((failure) => failure);
  expect(stdout + stderr).toMatch(/1 failed \| 2 passed[\s\S]*unmatched requests in "strict"/);
});

import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { test as base, expect } from '@playwright/test';
import express from 'express';

export const REPOSITORY = join(__dirname, '..', '..');

const PAGE = `<!doctype html><link rel="icon" href="data:,"><script type="module">
import { startMihawk } from './mocks.js';
window.startMihawk = startMihawk;
</script>`;

export const test = base.extend({
  /** A temp project that has mihawk installed. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  app: async ({}, use) => {
    const root = realpathSync(mkdtempSync(join(tmpdir(), 'mihawk-bundle-')));
    mkdirSync(join(root, 'node_modules'));
    symlinkSync(REPOSITORY, join(root, 'node_modules', 'mihawk'), 'junction');
    const write = (files) => {
      for (const [name, content] of Object.entries(files)) {
        mkdirSync(dirname(join(root, name)), { recursive: true });
        const isAsItIs = typeof content === 'string' || content instanceof Uint8Array;
        writeFileSync(join(root, name), isAsItIs ? content : JSON.stringify(content));
      }
    };
    await use({ root, write });
    rmSync(root, { recursive: true, force: true, maxRetries: 5 });
  },
  /** A plain static server, on a name that is no secure context. It echoes what is sent to `/real`. */
  // biome-ignore lint/correctness/noEmptyPattern: as above.
  host: async ({}, use) => {
    const servers = [];
    await use(async (folder, path = '/') => {
      const asked = [];
      const server = express()
        .use((request, _response, next) => asked.push(request.url) && next())
        .all('/real', express.text({ type: () => true }), ({ method, body = '' }, response) =>
          response.send(`real ${method} ${body}`),
        )
        .use(path, express.static(folder))
        .listen(0, '127.0.0.1');
      servers.push(server);
      await once(server, 'listening');
      return { url: `http://mock.test:${server.address().port}${path}`, asked };
    });
    for (const server of servers) server.close().closeAllConnections();
  },
  /** Builds a folder with the command line, and starts it in the page as `mock`. */
  open: async ({ app, host, page }, use) => {
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    await use(async (files, options = {}) => {
      app.write(Object.fromEntries(Object.entries(files).map(([name, content]) => [`mocks/${name}`, content])));
      app.write({ 'site/index.html': PAGE });
      const command = [join(REPOSITORY, 'bin', 'mihawk.js'), 'build', '--out', 'site/mocks.js'];
      await promisify(execFile)(process.execPath, command, { cwd: app.root });
      const site = await host(join(app.root, 'site'));
      const load = async () => {
        await page.goto(site.url);
        await page.evaluate(async (given) => {
          window.mock = await startMihawk(given);
        }, options);
      };
      await load();
      return { ...site, load };
    });
    expect(faults).toEqual([]);
  },
  ask: ({ page }, use) =>
    use((path, options = {}) =>
      page.evaluate(
        async ([url, { method, headers, body }]) => {
          const typed = body === undefined ? headers : { 'content-type': 'application/json', ...headers };
          const reply = await fetch(url, {
            method,
            headers: typed,
            body: body && JSON.stringify(body),
            redirect: 'manual',
          });
          return { status: reply.status, headers: Object.fromEntries(reply.headers), text: await reply.text() };
        },
        [path, options],
      ),
    ),
});

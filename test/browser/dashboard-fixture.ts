import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { test as base, expect } from '@playwright/test';
import { startMihawk } from 'mihawk';

const FILES = {
  'data/GET/users.json': '[{"id":12345678901234567890,"name":"Ada"}]',
  'data/GET/users@empty.json': '[]',
  'state.json': '{"id":12345678901234567890,"visits":0}',
};

/** `serve` starts a server on the test's own folder. A page error, a dialog or a CSP violation fails the test. */
export const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  folder: async ({}, use) => {
    const path = mkdtempSync(join(tmpdir(), 'mihawk-dashboard-'));
    const write = (name, text) => {
      mkdirSync(dirname(join(path, name)), { recursive: true });
      writeFileSync(join(path, name), text);
    };
    for (const [name, text] of Object.entries(FILES)) write(name, text);
    await use({ path, write });
    rmSync(path, { recursive: true, force: true });
  },
  serve: async ({ folder }, use) => {
    const servers = [];
    await use(async (options = {}) => {
      const server = await startMihawk({ mockDir: folder.path, ...options });
      servers.push(server);
      return server;
    });
    for (const server of servers) await server.close();
  },
  page: async ({ page }, use) => {
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('dialog', (dialog) => faults.push(dialog.message()) && dialog.dismiss());
    page.on('console', (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()));
    await use(page);
    expect(faults).toEqual([]);
  },
});

export async function openDashboard(page, server, tab = 'requests') {
  await page.goto(`${server.url}/__mihawk/#${tab}`);
  await expect(page.getByText('Live', { exact: true })).toBeVisible();
}

export const button = (within, name) => within.getByRole('button', { name, exact: true });
export const rows = (page) => page.getByRole('listbox').getByRole('option');
export const details = (page) => page.getByRole('region', { name: 'Request details' });

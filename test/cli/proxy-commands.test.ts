import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { Command } from 'commander';
import { expect, onTestFinished, test, vi } from 'vitest';
import { exportCharles } from '../../src/cli/export-charles';
import { findBrowser } from '../../src/cli/find-browser';
import { addConfigFlags } from '../../src/cli/flags';
import { run } from '../../src/cli/open';
import { project } from '../support/project';

function commandFor(folder, ...words) {
  folder.write('rc.json', '{}');
  const command = new Command().allowExcessArguments().option('--browser <path>');
  addConfigFlags(command);
  return command.parse(['-c', folder.path('rc.json'), '-d', folder.root, ...words], { from: 'user' });
}

test('the Charles file maps each path once, hosts first, with text escaped', async () => {
  const folder = project({
    'data/GET/a&b c.json': '1',
    'data/POST/a&b c.json': '1',
    'hosts/api.test_8080/GET/users/[id].json': '1',
  });
  const xml = await exportCharles(commandFor(folder, '--port', '9000'));
  expect([...xml.matchAll(/<sourceLocation>(.*)<\/sourceLocation>/g)].map((match) => match[1])).toEqual([
    '<host>api.test</host><port>8080</port><path>/users/*</path>',
    '<host>*</host><path>/a&#38;b%20c</path>',
  ]);
  expect(xml).toContain('<host>localhost</host><port>9000</port>');
});

test('open refuses a wrong address or browser', async () => {
  await expect(run(commandFor(project(), 'app.test'))).rejects.toThrow('not a web address');
  expect(() => findBrowser(project().path('none'))).toThrow('--browser');
});

test.skipIf(process.platform === 'win32')('open points the browser at the proxy, and removes its profile', async () => {
  const folder = project({ browser: '#!/bin/sh\nprintf "%s\\n" "$@" > "$0.flags"\n' });
  chmodSync(folder.path('browser'), 0o755);
  vi.stubEnv('MIHAWK_HOME', project().root);
  // The command takes over the process's signals and errors, which here are the test runner's.
  const listening = vi.spyOn(process, 'on').mockReturnValue(process);
  onTestFinished(() => {
    listening.mockRestore();
    vi.unstubAllEnvs();
  });
  const words = ['--browser', folder.path('browser'), '--proxy-mode', 'off', '--log-level', 'silent'];
  expect(await run(commandFor(folder, 'https://app.test', ...words))).toBe(0);
  const flags = readFileSync(folder.path('browser.flags'), 'utf8');
  expect(flags).toMatch(/--proxy-server=http:\/\/127\.0\.0\.1:\d+\n.*spki-list=\S{44}\n[^$]*https:\/\/app\.test\/\n$/);
  expect(existsSync(/--user-data-dir=(.+)/.exec(flags)[1])).toBe(false);
});

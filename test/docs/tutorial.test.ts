import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';

const ROOT = join(import.meta.dirname, '..', '..');
const PAGE = readFileSync(join(ROOT, 'docs', 'tutorial.md'), 'utf8').replaceAll('\r\n', '\n');
const BLOCKS = [...PAGE.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, text]) => ({ language, text }));
const FILES = BLOCKS.filter(({ language }) => language !== 'console').map(({ text }) => [fileOf(text), text]);

/** Any other flag on the page is an error, so that none is silently dropped. */
const CURL_FLAGS = {
  request: { type: 'string', short: 'X' },
  header: { type: 'string', short: 'H' },
  json: { type: 'string' },
  'write-out': { type: 'string', short: 'w' },
  cookie: { type: 'string', short: 'b' },
  'cookie-jar': { type: 'string', short: 'c' },
} as const;

function fileOf(text) {
  const name = /^\/\/ (\S+)\n/.exec(text)?.[1];
  if (!name) throw new Error(`This block does not begin with its path:\n${text}`);
  return name;
}

/** Sends a curl command line without curl, which not every system has, and gives what it prints. */
async function curl(server, jars, command) {
  const [program, ...args] = [...command.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word);
  const { values, positionals } = parseArgs({ args, options: CURL_FLAGS, allowPositionals: true });
  expect([program, ...positionals]).toEqual(['curl', expect.stringMatching(/^localhost:8888\//)]);

  const method = values.request ?? (values.json ? 'POST' : 'GET');
  const reply = await server.send(method, positionals[0].replace('localhost:8888', ''), values.json, {
    ...(values.json && { 'content-type': 'application/json' }),
    ...(values.header && Object.fromEntries([values.header.split(': ')])),
    ...(values.cookie && { cookie: jars.get(values.cookie) }),
  });
  if (values['cookie-jar']) jars.set(values['cookie-jar'], reply.headers['set-cookie'][0].split(';')[0]);

  return {
    status: reply.status,
    printed: reply.text + (values['write-out'] ?? '').replace('%{http_code}', `${reply.status}`),
  };
}

test('each request of the tutorial prints what the page shows, as its files are saved', async () => {
  const folder = project();
  // With its folder there already, the log names a saved file or that folder, which the steps below wait for.
  for (const [name] of FILES) mkdirSync(dirname(folder.path(name)), { recursive: true });
  const [first, ...rest] = BLOCKS;
  folder.write(fileOf(first.text), first.text);
  const server = await startCli(folder.root, ['--no-auto-create']);
  const jars = new Map();
  let sent = 0;

  for (const { language, text } of rest) {
    if (language !== 'console') {
      const name = fileOf(text);
      const logged = server.output().length;
      folder.write(name, text);
      // Requests change the state, so they cannot be repeated until the file is in.
      if (!name.startsWith('mocks/')) continue;
      await expect.poll(() => server.output().slice(logged)).toContain(`changed ${dirname(name)}`);
      continue;
    }
    for (const exchange of text.split(/^\$ /m).slice(1)) {
      const [command, shown] = exchange.trim().split('\n');
      const { status, printed } = await curl(server, jars, command);
      if (shown) expect(printed, command).toBe(shown);
      else expect(status, command).toBeLessThan(300);
      sent++;
    }
  }

  expect(sent).toBeGreaterThan(0);
  expect(sent).toBe(PAGE.match(/^\$ /gm).length);
});

test("the tutorial's finished folder passes `mihawk check` and its own test", async () => {
  const folder = project(Object.fromEntries(FILES));
  mkdirSync(folder.path('node_modules'));
  symlinkSync(ROOT, folder.path('node_modules/mihawk'), 'junction');

  expect(await runCli(folder.root, ['check'])).toMatchObject({ code: 0 });

  const args = ['--test', '--test-reporter=tap', 'users.test.mjs'];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: folder.root, timeout: 20_000 });
  expect(stdout).toMatch(/^# pass 2$/m);
});

import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { entry, har } from './entries';

async function imported(given, ...args) {
  const files = project({ 'mocks/.keep': '', ...given });
  const { stdout } = await runCli(files.root, ['import', ...args]);
  return { files, stdout, ...(await serve({}, { mockDir: files.path('mocks') })) };
}

test('imports a HAR, skips what is hostile or failed, and runs nothing', async () => {
  const script = { content: { mimeType: 'text/javascript', text: 'throw 1' } };
  const input = har(
    entry('http://a.test/u?p=1', '1'),
    entry('http://a.test/u?p=2', '2'),
    entry('http://a.test/U', '3'),
    entry('http://a.test/app.js', '', script),
    entry('http://a.test/..%2f..%2f..%2fout', '1'),
    entry('http://a.test/x', '', { status: 0 }),
    null,
  );
  const { stdout, get } = await imported({ 'a.har': input }, 'a.har');
  expect(stdout).toContain('Wrote 4 files, and skipped 3.');
  const replies = await Promise.all(['/u?p=1', '/u?p=2', '/U', '/app.js'].map((path) => get(path)));
  expect(replies.map(({ text }) => text.trim())).toEqual(['1', '2', '3', 'throw 1']);
  const dry = await imported({ 'a.har': input }, 'a.har', '--dry-run');
  expect(dry.stdout.replace(/(w)ould write/gi, '$1rote')).toBe(stdout);
  expect(dry.files.files()).toEqual(['a.har', 'mocks/.keep']);
});

test('keeps hosts apart, picks one, and overwrites only by force', async () => {
  const input = { 'a.har': har(entry('http://a.test/u', '1'), entry('http://b.test/u', '2')) };
  expect((await imported(input, 'a.har')).files.json('mocks/hosts/b.test/GET/u.json')).toBe(2);
  const { files } = await imported({ ...input, 'mocks/data/GET/u.json': '7' }, 'a.har', '--host', 'b.test');
  expect(files.json('mocks/data/GET/u.json')).toBe(7);
  await runCli(files.root, ['import', 'a.har', '--host', 'b.test', '--force']);
  expect(files.json('mocks/data/GET/u.json')).toBe(2);
});

test('imports a kassette folder, and no file from outside it', async () => {
  const data = { status: { code: 201 }, headers: { 'Content-Encoding': 'gzip', 'Content-Type': 'text/plain' } };
  const { get, stdout } = await imported(
    {
      'k/a/get/data.json': { ...data, bodyFileName: 'body.txt' },
      'k/a/get/body.txt': gzipSync('hi'),
      'k/b/get/data.json': { ...data, bodyFileName: '../../a/get/body.txt' },
    },
    'k',
  );
  expect(await get('/a?any=1')).toMatchObject({ status: 201, text: 'hi' });
  expect(stdout).toContain('lies outside its folder');
});

test('imports mockyeah captures, patterns included', async () => {
  const { get } = await imported(
    {
      'c/one': { method: 'GET', path: '/a?b=1', options: { text: 'one' } },
      'c/two': { method: 'GET', path: '/users/:id', options: { text: 'two' } },
    },
    'c',
  );
  expect([(await get('/a?b=1')).text, (await get('/users/7')).text]).toEqual(['one', 'two']);
});

test('imports the last definition in a mocf file, and skips its code', async () => {
  const { post, stdout } = await imported({ 'm.txt': '/a\nPOST\nold\n/a\nPOST\n201\nnew\n/b\nfile:b.js' }, 'm.txt');
  expect(await post('/a', 'any')).toMatchObject({ status: 201, text: 'new' });
  expect(stdout).toContain('b.js is code');
});

import { expect, test } from 'vitest';
import { runCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { entry, har } from './entries';

test('replays repeats in order, tells hosts apart only where needed, and reloads', async () => {
  const files = project({
    'a.har': har(
      entry('http://a.test/n', '1'),
      entry('http://a.test/n', '2'),
      entry('http://a.test/h', '3'),
      entry('http://b.test/h', '4'),
    ),
  });
  const { get } = await serve({}, { har: files.path('a.har'), watch: true });
  expect((await get('/n')).headers['x-mihawk-source']).toBe('har:a.har#1');
  expect([(await get('/n')).text, (await get('/n')).text]).toEqual(['2', '2']);
  expect((await get('/n?page=2')).status).toBe(404);
  expect((await get('/h', { host: 'b.test' })).text).toBe('4');
  files.write('a.har', har(entry('http://a.test/n', '9')));
  await expect.poll(async () => (await get('/n')).text).toBe('9');
});

test('a missing file stops the start', async () => {
  await expect(serve({}, { har: project().path('no.har') })).rejects.toThrow('There is no HAR file');
});

test.each(['r.har', 'r.har.yaml'])('records to %s without secrets or diffs, and replays it', async (name) => {
  const files = project();
  const backend = await serve({ 'data/POST/login.json': { token: 'sesame-sesame', id: 1 } });
  const record = { har: files.path(name) };
  const login = ({ post }) =>
    post('/login?api_key=key-key-key', '{"password":"hunter2hunter2"}', { 'content-type': 'application/json' });
  const recording = await serve({}, { proxy: { target: backend.url, mode: 'refresh' }, record });
  await login(recording);
  await expect.poll(files.files).toEqual([name]);
  const first = files.read(name);
  expect(first).not.toMatch(/sesame|hunter2|key-key/);
  await login(recording);
  expect(JSON.parse((await login(await serve({}, { record }))).text)).toEqual({ token: 'REDACTED', id: 1 });
  expect(files.read(name)).toBe(first);
  expect(recording.folder.files()).toEqual([]);
});

test('exports the journal, redacted, as a HAR that replays', async () => {
  const files = project();
  const { get, url } = await serve({ 'data/GET/a.json': [1] });
  await get('/a', { authorization: 'Bearer sesame-sesame' });
  const exportIt = () => runCli(files.root, ['export', 'har', '--url', url, '--output', 'j.har']);
  expect((await exportIt()).code).toBe(0);
  expect(files.read('j.har')).not.toContain('sesame');
  expect((await exportIt()).code).toBe(1);
  expect(JSON.parse((await (await serve({}, { har: files.path('j.har') })).get('/a')).text)).toEqual([1]);
});

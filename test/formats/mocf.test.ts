import { expect, test } from 'vitest';
import { parseMocf } from '../../src/formats/mocf';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { seeded } from '../support/random';

const FIRST = `# a comment
https://ignored.test/users?page=1
  201
  POST
  {"id":
  # dropped, even here
  9007199254740993}

/text
two
lines
/empty
/replaced
old
/file
file:body.html
/code
file:count.js
`;

test('--rules serves mocf files, and the last definition wins', async () => {
  const folder = project({
    'a.txt': FIRST.replaceAll('\n', '\r\n'),
    'b.txt': '/replaced\nolder\n/replaced\nnew',
    'body.html': '<p>hi</p>',
    'count.js': 'globalThis.count = (globalThis.count ?? 0) + 1; module.exports = { count: globalThis.count };',
  });
  const { get, post } = await startCli(folder.root, ['--rules', 'a.txt', '--rules', 'b.txt', '--no-auto-create']);
  expect(await post('/users?page=1')).toMatchObject({
    status: 201,
    text: '{"id":\n9007199254740993}',
    headers: { 'content-type': expect.stringContaining('json') },
  });
  expect((await post('/users?page=1&x=1')).status).toBe(404);
  expect(await get('/text')).toMatchObject({
    text: 'two\nlines',
    headers: { 'content-type': 'text/plain; charset=utf-8' },
  });
  expect(await get('/empty')).toMatchObject({ status: 200, text: '' });
  expect([(await get('/replaced')).text, (await get('/file')).text]).toEqual(['new', '<p>hi</p>']);
  expect([(await get('/code')).json, (await get('/code')).json]).toEqual([{ count: 1 }, { count: 2 }]);
  folder.write('b.txt', '/replaced\nnewest');
  await expect.poll(async () => (await get('/replaced')).text).toBe('newest');
});

test('a missing rules file stops the start, and stray text is named by line', async () => {
  const folder = project({ 'mocks/rules/a.txt': '# fine\nstray' });
  expect((await runCli(folder.root, ['--rules', 'gone.txt', '--port', '0', '--host', '127.0.0.1'])).stderr).toContain(
    'no rules file at gone.txt',
  );
  expect((await runCli(folder.root, ['check'])).stdout).toContain('mocks/rules/a.txt:2: an endpoint must begin');
});

test('method, status and delay are read in any order, whatever lies between', () => {
  const random = seeded(5);
  const delays = { '200ms-1000ms': [200, 1000], '200-1000ms': [200, 1000], '500ms': [0, 500] };
  for (let run = 0; run < 200; run++) {
    const [method, status, delay] = [
      random.pick(['PUT', 'get']),
      random.int(200, 599),
      random.pick(Object.keys(delays)),
    ];
    const head = [method, status, delay]
      .map((line) => [random.next(), line])
      .sort()
      .map(([, line]) => line);
    const text = ['/a', ...head, '404']
      .map((line) => `${random.text(['\n', '# x\n', ' ', '\t'], 0, 3)}${line}`)
      .join('\n');
    expect(parseMocf(text, 'a.txt'), text).toMatchObject([
      { method: method.toUpperCase(), reply: { status, delay: delays[delay], text: '404' } },
    ]);
  }
});

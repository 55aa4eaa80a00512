import { expect, test } from 'vitest';
import { CompiledRule } from '../../src/core/rules/rule';
import { RuleSet } from '../../src/core/rules/rule-set';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { seeded } from '../support/random';
import { serve } from '../support/serve';

const rule = (when, text, more = {}) => ({ when, reply: { text }, ...more });

test('rules go before files, in file-name order, with priority first', async () => {
  const { get } = await serve({
    'data/GET/a.json': 'true',
    'rules/b.json': [rule({ path: '/a' }, 'b'), rule({ path: '/p' }, 'urgent', { priority: 1, title: 'Café' })],
    'rules/a/nested.json5': `[{when: {path: '/a'}, reply: {text: 'off'}, enabled: false}, {when: {path: '/{a,p}'}, reply: {text: 'nested'}}]`,
    'rules/_fixture.json': { not: 'a rule' },
  });
  expect(await get('/a')).toMatchObject({ text: 'nested', source: 'rule:rules/a/nested.json5#2' });
  expect(await get('/p')).toMatchObject({ text: 'urgent', source: 'rule:Caf%C3%A9' });
});

test.each([
  [{ path: '/files/**' }, '/files/a/.b', '/file'],
  [{ path: '/u/:id?' }, '/u', '/u/1/2'],
  [{ path: { $regex: '^/v\\d+$' } }, '/v12', '/vx'],
  [{ path: { $literal: '/a:b/*' } }, '/a:b/*', '/a:b/c'],
  [{ path: '/s?page=2' }, '/s?page=2&x=1', '/s?page=3'],
  [{ query: { id: 1 } }, '/?id=1&id=2', '/?id=2'],
  [{ query: { id: [1, 2] } }, '/?id=1&id=2', '/?id=1'],
  [{ query: { a: '1' }, strict: ['query'] }, '/?a=1', '/?a=1&b=2'],
  [{ query: { t: { $ignore: true } }, strict: ['query'] }, '/?t=5', '/?b=2'],
  [{ query: { debug: { $exists: false } } }, '/', '/?debug'],
  [{ query: { constructor: { $exists: true } } }, '/?constructor=1', '/'],
])('%j takes %s and not %s', async (when, taken, refused) => {
  const { get } = await serve({ 'rules/r.json': rule(when, 'yes') });
  expect((await get(taken)).text).toBe('yes');
  expect((await get(refused)).status).toBe(404);
});

test('a body matches as a subset unless strict, with types respected', async () => {
  const { post } = await serve({
    'rules/r.json': `[{"when": {"body": {"n": 1}, "strict": ["body"]}, "reply": {"text": "exact"}},
      {"when": {"body": {"n": 1}}, "reply": {"text": "subset"}},
      {"when": {"body": {"n": 9007199254740993}}, "reply": {"json": 9007199254740993}}]`,
  });
  const json = { 'content-type': 'application/json' };
  expect((await post('/', { n: 1 })).text).toBe('exact');
  expect((await post('/', { n: 1, m: 2 })).text).toBe('subset');
  expect((await post('/', { n: '1' })).status).toBe(404);
  expect((await post('/', 'n=1', { 'content-type': 'application/x-www-form-urlencoded' })).text).toBe('exact');
  expect((await post('/', '{"n":9007199254740993}', json)).text).toBe('9007199254740993');
  expect((await post('/', '{"n":9007199254740992}', json)).status).toBe(404);
});

test('a sequence repeats its last item, and times is never overdrawn', async () => {
  const { get, post } = await serve({
    'rules/r.json': [
      { when: { path: '/job' }, reply: [{ status: 202 }, { status: 200 }] },
      rule({ path: '/once', body: {} }, 'taken', { times: 3 }),
    ],
  });
  expect([(await get('/job')).status, (await get('/job')).status, (await get('/job')).status]).toEqual([202, 200, 200]);
  const replies = await Promise.all(Array.from({ length: 20 }, () => post('/once', { a: 1 })));
  expect(replies.filter(({ status }) => status === 200)).toHaveLength(3);
  expect((await post('/once', { a: 1 })).json.near).toEqual([
    { source: 'rule:rules/r.json#2', failed: 'it is used up (times: 3)' },
  ]);
});

test('code rules have predicates, params and async handlers that may pass', async () => {
  const { get, post } = await serve({
    'data/GET/u/[id].json': '"file"',
    'rules/r.ts': `export default [
      { when: { path: '/u/:id' }, times: 1, reply: async (req) => (req.params.id === '7' ? { id: req.params.id } : undefined) },
      { when: { path: /^\\/n$/g, body: { n: (n: number) => n > 5 }, test: (req) => req.query.ok === '1' }, reply: { status: 201 } },
      { when: { path: '/boom' }, reply() { throw new Error('no'); } },
    ]`,
  });
  expect([(await get('/u/1')).json, (await get('/u/7')).json, (await get('/u/7')).json]).toEqual([
    'file',
    { id: '7' },
    'file',
  ]);
  const statuses = [
    await post('/n?ok=1', { n: 6 }),
    await post('/n?ok=1', { n: 6 }),
    await post('/n?ok=1', { n: 1 }),
    await post('/n', { n: 6 }),
  ];
  expect(statuses.map(({ status }) => status)).toEqual([201, 201, 404, 404]);
  expect(await get('/boom')).toMatchObject({
    status: 500,
    json: { line: 4, file: expect.stringMatching(/rules\/r\.ts$/) },
  });
});

test('the client’s preference decides between rules for different types', async () => {
  const { get } = await serve({
    'rules/r.json': [rule({ accepts: 'xml' }, '<a/>'), { when: { accepts: 'json' }, reply: { json: 1 } }],
  });
  expect(await get('/', { accept: '*/*' })).toMatchObject({
    text: '<a/>',
    headers: { 'content-type': 'application/xml' },
  });
  expect((await get('/', { accept: 'application/xml;q=0.2, application/json' })).json).toBe(1);
  expect((await get('/', { accept: 'image/png' })).status).toBe(404);
});

test('a file reply is looked for beside the rule, then in the mocks folder; fallback takes the rest', async () => {
  const files = { 'rules/_a.txt': 'beside', 'shared/b.json5': '{b: 1}' };
  const rules = [
    { when: { path: '/a' }, reply: { file: '_a.txt' } },
    { when: { path: '/b' }, reply: { file: 'shared/b.json5' } },
  ];
  const { get } = await serve({ ...files, 'rules/r.json': rules }, { fallback: { status: 501, text: 'none' } });
  expect(await get('/a', { range: 'bytes=0-1' })).toMatchObject({ status: 206, text: 'be' });
  expect((await get('/b')).json).toEqual({ b: 1 });
  expect(await get('/c')).toMatchObject({ status: 501, text: 'none', source: 'fallback' });
});

test('a bad rule names the file, the key and what is accepted, and the rest keeps serving', async () => {
  const text = `[\n{"when": {"path": "/ok"}, "reply": {"text": "ok"}},\n{"when": {"path": "/bad"},\n"reply": {"staus": 201}},\n{"wen": {}, "reply": {"status": "2O1"}}]`;
  const folder = project({ 'mocks/rules/r.json': text, 'mocks/data/GET/bad.json': 1, 'mocks/data/GET/file.json': 2 });
  const { get } = await startCli(folder.root);
  expect([(await get('/ok')).text, (await get('/file')).text]).toEqual(['ok', '2']);
  expect((await get('/bad')).json.error).toMatch(
    /^mocks\/rules\/r.json:4: Unknown key "\[1\].reply.staus". Did you mean "status"\? Accepted: status, /,
  );
  const { code, stdout } = await runCli(folder.root, ['check']);
  expect(code).toBe(1);
  expect(stdout).toMatch(/r.json:5: "\[2\].reply.status" must be a whole number from 200 to 999, but is "2O1"/);
});

test('rules reload, keep their last good version, and keep the counts of untouched files', async () => {
  const folder = project({
    'mocks/rules/a.json': rule({ path: '/a' }, '1'),
    'mocks/rules/b.json': rule({ path: '/b' }, 'once', { times: 1 }),
  });
  const { get, output } = await startCli(folder.root, ['--no-auto-create']);
  expect((await get('/b')).text).toBe('once');
  folder.write('mocks/rules/a.json', rule({ path: '/a' }, '2'));
  await expect.poll(async () => (await get('/a')).text).toBe('2');
  folder.write('mocks/rules/a.json', '{broken');
  await expect.poll(output).toContain('mocks/rules/a.json:1');
  expect((await get('/a')).text).toBe('2');
  expect((await get('/b')).status).toBe(404);
});

test('the index finds exactly the rules that trying each one would', () => {
  const random = seeded(3);
  const pieces = ['a', 'b', ':x', '*', '**', '{a,b/a}', ':y?', 'a.:z', '%61', 'é'];
  const pathFrom = (list) => `/${random.list(0, 3, () => random.pick(list)).join('/')}`;
  const patterns = random
    .list(200, 200, () => pathFrom(pieces))
    .map((path, at) => path.replace(/:\w/g, (name, offset) => `${name}${at}_${offset}`));
  const rules = patterns.map((path) => new CompiledRule({ when: { path }, reply: {} }, { id: path, bases: [] }));
  const set = new RuleSet(rules);
  for (let run = 0; run < 300; run++) {
    const request = {
      method: 'GET',
      path: pathFrom(['a', 'b', 'a.b', '%C3%A9', '']),
      host: '',
      query: {},
      headers: {},
      cookies: {},
    };
    const matching = (list) => list.filter(({ matcher }) => matcher.matches(request)).map(({ source }) => source);
    expect(matching(set.candidates(request.path)), request.path).toEqual(matching(rules));
  }
});

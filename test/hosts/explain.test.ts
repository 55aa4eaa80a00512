import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';

const FILES = {
  'mocks/rules/r.json': [
    { title: 'admin', when: { method: 'GET', path: '/users/:id', query: { role: 'admin' } }, reply: { json: 1 } },
    {
      title: 'login',
      when: { method: 'POST', path: '/login', body: { user: 'ada' }, headers: { 'x-key': 'k' } },
      reply: {},
    },
  ],
  'mocks/data/GET/users/[id].js': 'module.exports = () => { require("node:fs").writeFileSync("ran", "") }',
};
const explain = async (folder, ...args) => (await runCli(folder.root, ['explain', ...args])).stdout;

test('explain names the source, why, and the condition that each near rule fails, and runs nothing', async () => {
  const folder = project(FILES);
  expect(await explain(folder, 'GET /users/7?role=admin')).toMatch(
    /→ rule:admin\n {2}it is the first rule that matches: GET \/users\/:id, query/,
  );
  const text = await explain(folder, 'GET /users/7?role=guest');
  expect(text).toMatch(/→ data\/GET\/users\/\[id\].js\n.*\(id = 7\)/);
  expect(text).toMatch(/rule:admin +query.role should be "admin", but is "guest"/);
  expect(await explain(folder, 'POST /login', '-H', 'X-Key: k', '--body', '{"user":"ada"}')).toContain('→ rule:login');
  expect(await explain(folder, 'GET /new')).toContain('this file would be created');
  expect(folder.files()).toEqual(Object.keys(FILES).sort());
});

test('a 404 carries the same explanation', async () => {
  const folder = project(FILES);
  const { post } = await startCli(folder.root, ['--no-auto-create']);
  const failed = 'body.user should be "ada", but is "bob"';
  expect((await post('/login', { user: 'bob' }, { 'x-key': 'k' })).json.near).toEqual([
    { source: 'rule:login', failed },
  ]);
  expect(
    await explain(folder, 'POST /login', '-H', 'x-key: k', '--body', '{"user":"bob"}', '--no-auto-create'),
  ).toContain(failed);
  expect((await post('/logn', { user: 'ada' }, { 'x-key': 'k' })).json.near[0].failed).toBe(
    'path should be "/login", but is "/logn"',
  );
});

test('check covers state, resources and the files of rules', async () => {
  const folder = project({
    'mocks/state@a.json': '[]',
    'mocks/data/GET/a.json': [1],
    'mocks/data/GET/a.meta.json': { resource: true },
    'mocks/rules/r.json': '\n{"reply": {"file": "gone.png"}}',
  });
  const { code, stdout } = await runCli(folder.root, ['check']);
  expect(code).toBe(1);
  for (const place of ['state@a.json:1', 'GET/a.json:1: a resource must be', 'r.json:2'])
    expect(stdout).toContain(place);
});

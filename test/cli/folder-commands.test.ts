import { expect, test } from 'vitest';
import { runCli } from '../support/cli';
import { project } from '../support/project';

test('new creates a route once, and routes lists it', async () => {
  const { root, files } = project();
  expect((await runCli(root, ['new', 'GET /users/:id', '--logic'])).code).toBe(0);
  expect(await runCli(root, ['new', 'get', '/users/{id}'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching('exists'),
  });
  expect(files()).toEqual(['mocks/data/GET/users/[id].json', 'mocks/data/GET/users/[id].ts']);
  expect(JSON.parse((await runCli(root, ['routes', '--json'])).stdout)).toMatchObject([
    { method: 'GET', path: '/users/:id', logic: 'data/GET/users/[id].ts' },
  ]);
});

test.each(['FETCH /a', 'users', 'GET /../a'])('new refuses "%s"', async (route) => {
  const { root, files } = project();
  expect([(await runCli(root, ['new', route])).code, files()]).toEqual([1, []]);
});

test('check lists each problem as file:line', async () => {
  const broken = {
    'mocks/data/GET/a.json': '{\n!',
    'mocks/data/GET/b.ts': '\nexport default (;',
    'mocks/data/GET/c.meta.json': '{\n"status": "x"}',
    'mocks/routes.json': '{\n"/a": 1}',
    'mocks/middleware.js': "\nrequire('./gone');",
  };
  const { code, stdout } = await runCli(project(broken).root, ['check']);
  for (const name of Object.keys(broken)) expect(stdout).toContain(`${name}:2`);
  expect(code).toBe(1);
});

test('check fails without a mocks folder', async () => {
  expect(await runCli(project().root, ['check'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching('no mocks folder'),
  });
});

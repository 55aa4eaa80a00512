import { expect, test } from 'vitest';
import { startCli } from '../support/cli';
import { project } from '../support/project';

const LOGIN = {
  'mocks/data/POST/login.json': {},
  'mocks/data/POST/login.meta.json': { when: { body: { name: 'ada' } } },
};
const asForm = (url, body) =>
  fetch(url, { method: 'POST', body, headers: { 'content-type': 'application/x-www-form-urlencoded' } });

test('a 404 does not tell you to create a file that is there', async () => {
  const { url } = await startCli(project(LOGIN).root, ['--no-auto-create']);
  const [refused, unknown] = [await asForm(`${url}/login`, 'name=bob'), await asForm(`${url}/logout`, '')];
  expect(await refused.json()).not.toHaveProperty('create');
  expect(await unknown.json()).toHaveProperty('create', 'mocks/data/POST/logout.json');
});

test('JSON that is sent as a form is named as such, in a 404 and for logic', async () => {
  const files = { ...LOGIN, 'mocks/data/POST/echo.js': 'module.exports = (_, req) => req.body;' };
  const { url, output } = await startCli(project(files).root);
  const near = async (body) => (await (await asForm(`${url}/login`, body)).json()).near[0].failed;
  expect(await near('name=bob')).not.toContain('Content-Type');
  expect(await near('{"name":"ada"}')).toContain('Content-Type: application/json');
  await asForm(`${url}/echo`, '{"name":"ada"}');
  await expect.poll(output).toContain('POST /echo: the body is JSON, but was sent as a form.');
});

test('the log tells its own writes from yours', async () => {
  const folder = project({ 'mocks/data/GET/a.json': {} });
  const { get, output } = await startCli(folder.root);
  const saveAndRead = () => {
    folder.write('mocks/data/GET/a.json', { at: Math.random() });
    return output();
  };
  await expect.poll(saveAndRead).toContain('changed mocks/data/GET/a.json');
  await get('/b');
  await expect.poll(output).toContain('wrote mocks/data/GET/b.json');
  folder.write('mocks/data/GET/b.json', { mine: true });
  await expect.poll(output).toMatch(/changed .*GET\/b\.json/);
});

test('init is not advised where a spec answers', async () => {
  const spec = { openapi: '3.0.0', info: { title: 'Empty', version: '1' }, paths: {} };
  const { output } = await startCli(project({ 'api.json': spec }).root, ['--openapi', 'api.json']);
  expect(output()).toContain('does not exist yet.');
  expect(output()).not.toContain('mihawk init');
});

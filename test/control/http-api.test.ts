import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';

const API = '/__mihawk/api';

test('the routes answer with the documented statuses and shapes', async () => {
  const { get, post, send } = await serve({ 'data/GET/a.json': 1 });
  expect((await get(`${API}/health`)).json).toMatchObject({ ok: true, scope: 'default' });
  expect((await get(`${API}/routes`)).json).toEqual([
    { kind: 'file', method: 'GET', path: '/a', source: 'data/GET/a.json' },
  ]);
  const added = await post(`${API}/rules`, { when: { path: '/b' }, reply: { text: 'b' } });
  expect([added.status, Object.keys(added.json)]).toEqual([201, ['id']]);
  expect((await get('/b')).source).toBe(`rule:${added.json.id}`);
  expect((await post(`${API}/verify`, { when: { path: '/b' }, times: 2 })).json).toMatchObject({ ok: false, count: 1 });
  for (const path of [`rules/${added.json.id}`, 'rules', 'requests'])
    expect((await send('DELETE', `${API}/${path}`)).status).toBe(204);
  expect((await send('PUT', `${API}/state`, { a: 1 })).json).toEqual({ a: 1 });
  expect((await post(`${API}/reset`)).status).toBe(204);
  expect([(await get(`${API}/state`)).json, (await get(`${API}/requests`)).json]).toEqual([{}, []]);
});

test.each([
  ['POST', 'rules', '{"reply":', 400, 'not valid JSON'],
  ['POST', 'rules', '{"when":{"test":"() => true"},"reply":{}}', 400, '"when.test" must be a function'],
  ['POST', 'rules', '{"when":{}}', 400, '"reply" must be a reply'],
  ['PUT', 'state', '', 400, 'must be an object'],
  ['PUT', 'scenario', '{"nam":"x"}', 400, 'Did you mean "name"?'],
  ['POST', 'verify', '{"times":1,"atMost":2}', 400, 'but not both'],
  ['PUT', 'rules', '{}', 405, 'takes'],
  ['GET', 'rule', undefined, 404, 'Did you mean "rules"?'],
])('%s %s with %s is a %i', async (method, path, body, status, error) => {
  const { send } = await serve();
  expect(await send(method, `${API}/${path}`, body)).toMatchObject({
    status,
    json: { error: expect.stringContaining(error) },
  });
});

test('it describes itself, from the schemas that validate it', async () => {
  const { json } = await (await serve()).get(`${API}/openapi.json`);
  expect(json.paths['/rules/{id}'].delete.parameters.map(({ name }) => name)).toContain('id');
  expect(json.paths['/verify'].post.requestBody.content['application/json'].schema.properties.times).toMatchObject({
    type: 'integer',
  });
});

test('mihawk scenario and mihawk reset talk to a running server', async () => {
  const { root } = project({ 'mocks/data/GET/a.json': 1, 'mocks/data/GET/a@empty.json': 0 });
  const server = await startCli(root);
  const port = ['--host', '127.0.0.1', '--port', new URL(server.url).port];
  expect((await runCli(root, ['scenario', 'empty', ...port])).stdout).toBe('Scenario: empty (known: empty)\n');
  expect((await server.get('/a')).json).toBe(0);
  expect(await runCli(root, ['scenario', 'nope', ...port])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Known scenarios: empty'),
  });
  await runCli(root, ['reset', '--url', server.url]);
  expect((await server.get('/a')).json).toBe(1);
  await server.stop();
  expect((await runCli(root, ['reset', ...port])).stderr).toMatch(
    /^error: Cannot reach mihawk at .* Is it running\?\n$/,
  );
});

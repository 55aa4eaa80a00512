import { expect, test } from 'vitest';
import { startCli } from '../support/cli';
import { project } from '../support/project';

const reply = (example, schema = undefined) => ({
  description: '',
  content: { 'application/json': { example, schema } },
});
const secured = (security) => ({ get: { security, responses: { 200: reply(1) } } });
const SPEC = {
  openapi: '3.0.3',
  info: { title: 't', version: '1' },
  security: [{ token: [] }],
  components: {
    securitySchemes: {
      token: { type: 'http', scheme: 'bearer' },
      basic: { type: 'http', scheme: 'basic' },
      oauth: { type: 'oauth2', flows: {} },
      key: { type: 'apiKey', in: 'header', name: 'X-Key' },
      app: { type: 'apiKey', in: 'query', name: 'app' },
    },
  },
  paths: {
    '/me': { get: { responses: { 200: reply(1), 401: reply({ own: 401 }) } } },
    '/either': secured([{ key: [], app: [] }, { basic: [] }, { oauth: ['read'] }]),
    '/optional': secured([{ key: [] }, {}]),
    '/pets': {
      get: { security: [], responses: { 200: reply([], { type: 'array' }) } },
      post: {
        security: [],
        requestBody: { content: { 'application/json': { schema: { type: 'object', required: ['name'] } } } },
        responses: { 201: reply(1), 400: reply({ own: 400 }) },
      },
    },
  },
};
const start = (...flags) =>
  startCli(project({ 'api.json': SPEC, 'mocks/data/GET/pets.json': {} }).root, ['--openapi', 'api.json', ...flags]);

test('security asks for all the schemes of any one requirement', async () => {
  const { get } = await start('--enforce', 'security');
  expect(await get('/me')).toMatchObject({
    status: 401,
    json: { own: 401 },
    headers: { 'www-authenticate': 'Bearer realm="mihawk"' },
  });
  const cases = [
    ['/me', { authorization: 'bearer x' }, 200],
    ['/me', { authorization: 'Bearer ' }, 401],
    ['/either', { 'x-key': '1' }, 401],
    ['/either?app=1', { 'x-key': '1' }, 200],
    ['/either', { authorization: `Basic ${btoa('a:b')}` }, 200],
    ['/either', { authorization: 'Basic nonsense' }, 401],
    ['/either', { authorization: 'Bearer x' }, 200],
    ['/optional', {}, 200],
    ['/pets', {}, 200],
  ];
  for (const [path, headers, status] of cases) expect((await get(path, headers)).status, path).toBe(status);
  expect((await get('/either')).json.detail).toContain(
    '"X-Key" and an API key in the query "app", or Basic authorization',
  );
});

test.each([
  ['--enforce', [400, 415, 405, 500, 401]],
  ['--validate', [422, 422, 404, 200, 200]],
])('%s', async (flag, statuses) => {
  const { get, post, send } = await start(flag, '--no-auto-create');
  const replies = [
    await post('/pets', {}),
    await post('/pets', 'x', { 'content-type': 'text/plain' }),
    await send('PUT', '/pets'),
    await get('/pets'),
    await get('/me'),
  ];
  expect(replies.map(({ status }) => status)).toEqual(statuses);
  if (flag === '--enforce')
    expect([replies[0].json, replies[2].headers.allow, replies[3].json.error]).toEqual([
      { own: 400 },
      'GET, HEAD, POST',
      expect.stringContaining('pets.json breaks the spec'),
    ]);
});

import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';
import { json, ref, SHOP, spec } from './specs';

const serving = (document = SHOP, files = {}, options = {}) =>
  serve(files, { openapi: project({ 'api.json': document }).path('api.json'), ...options });

test('operations answer under their base path, from examples or else believable values', async () => {
  const { get, post, send } = await serving();
  expect(await get('/v1/pets')).toMatchObject({ json: [{ id: 1, name: 'Rex' }], source: 'openapi:GET /pets' });
  const pet = await get('/v1/pets/7');
  expect(pet.json).toEqual({
    id: 7,
    name: 'Aurora',
    email: 'alex.morgan@example.com',
    owner: { name: 'Alex Morgan', pets: [] },
  });
  expect([pet.headers['x-rate'], (await (await serving()).get('/v1/pets/7')).text]).toEqual(['1', pet.text]);
  expect([(await post('/v1/pets', { name: 'Bo' })).status, (await send('DELETE', '/v1/pets/7')).status]).toEqual([
    201, 204,
  ]);
  expect([
    (await get('/v1/pets/mine')).json,
    (await get('/v1/pets/1/toys/')).json,
    (await get('/v1/files/3.json')).json,
  ]).toEqual(['mine', 'toys', 'file']);
  expect(await get('/pets')).toMatchObject({
    status: 404,
    json: { near: expect.arrayContaining([expect.objectContaining({ source: 'openapi:GET /v1/pets' })]) },
  });
});

test('Prefer and Accept choose, and say what there is when they cannot', async () => {
  const { get } = await serving();
  expect(await get('/v1/pets/7', { prefer: 'code=404' })).toMatchObject({
    status: 404,
    json: { error: 'No such pet' },
  });
  expect((await get('/v1/pets', { prefer: 'example=none' })).json).toEqual([]);
  expect((await get('/v1/pets/7', { accept: 'application/xml' })).text).toContain('<Pet><id>7</id><name>Aurora</name>');
  expect((await get('/v1/pets/7', { accept: 'image/png' })).status).toBe(406);
  expect((await get('/v1/pets/7', { prefer: 'code=418' })).json.error).toContain('It has: 200, 404');
  expect((await get('/v1/pets', { prefer: 'example=x' })).json.error).toContain('It has: one, none');
});

test('a file overrides one operation, and logic patches the generated reply', async () => {
  const { get } = await serving(SHOP, {
    'data/GET/v1/pets.json': [],
    'data/GET/v1/pets/[id].ts':
      'export default async (data, req, { upstream }) => ({ ...(await (await upstream()).json()), name: "Patched" })',
  });
  expect([(await get('/v1/pets')).json, (await get('/v1/pets/3')).json]).toMatchObject([
    [],
    { id: 3, name: 'Patched' },
  ]);
});

test('with validate, a bad request gets a 422 that lists each violation, whoever would answer', async () => {
  const { get, post } = await serving(SHOP, { 'data/GET/v1/pets.json': [] }, { validate: true });
  const refused = await post('/v1/pets', { name: 'x', owner: {} });
  expect([refused.status, refused.headers['content-type']]).toEqual([422, 'application/problem+json']);
  expect(refused.json.errors.map((error) => `${error.in} ${error.pointer}`).sort()).toEqual([
    'body /name',
    'body /owner/name',
  ]);
  expect((await get('/v1/pets?limit=51&ids=1,x')).json.errors).toMatchObject([
    { in: 'query', pointer: '/limit', expected: '<= 50', found: '51' },
    { in: 'query', pointer: '/ids/1', expected: 'integer', found: '"x"' },
  ]);
  const statuses = await Promise.all([
    get('/v1/pets/x'),
    post('/v1/pets'),
    post('/v1/pets', 'a', { 'content-type': 'text/plain' }),
    post('/v1/pets', '{', { 'content-type': 'application/json' }),
  ]);
  expect(statuses.map(({ status }) => status)).toEqual([422, 422, 422, 422]);
  expect([
    (await get('/v1/pets?limit=50&ids=1,2')).status,
    (await post('/v1/pets', { name: 'Bo', owner: null })).status,
  ]).toEqual([200, 201]);
});

test('without it, violations of requests and mocked replies are logged and journalled', async () => {
  const folder = project({ 'api.json': SHOP, 'mocks/data/GET/v1/pets.json': [{ id: 'one', name: 'Rex' }] });
  const { get, output } = await startCli(folder.root, ['--openapi', 'api.json']);
  expect((await get('/v1/pets?limit=x')).status).toBe(200);
  const violations = ['query /limit: expected integer, found "x"', 'reply /0/id: expected integer, found "one"'];
  expect((await get('/__mihawk/api/requests')).json[0].violations).toEqual(violations);
  for (const violation of violations) await expect.poll(output).toContain(violation);
});

test('a required readOnly field, under arrays and oneOf, is not demanded in requests and is present in replies', async () => {
  const list = json({
    type: 'array',
    items: { oneOf: [{ allOf: [ref('Base'), { required: ['id'] }] }, { type: 'string' }] },
  });
  const Base = { type: 'object', required: ['name'], properties: { id: ref('Id'), name: { type: 'string' } } };
  const document = spec(
    { '/a': { post: { requestBody: list, responses: { 200: list } } } },
    { Base, Id: { type: 'integer', readOnly: true } },
  );
  const { post } = await serving(document, {}, { validate: true });
  expect((await post('/a', [{ name: 'x' }])).json[0]).toEqual({ id: 1, name: 'x' });
  expect((await post('/a', [{}])).json.errors).toMatchObject([{ pointer: '/0/name' }]);
});

test('a parent that lists the children which extend it is told apart by its discriminator', async () => {
  const child = (field) => ({
    allOf: [ref('Pet'), { required: [field], properties: { [field]: { type: 'boolean' } } }],
  });
  const Pet = {
    properties: { kind: { type: 'string' } },
    oneOf: [ref('Cat'), ref('Dog')],
    discriminator: { propertyName: 'kind', mapping: { cat: '#/components/schemas/Cat' } },
  };
  const document = spec(
    { '/a': { post: { requestBody: json(ref('Pet')), responses: { 200: json(ref('Pet')) } } } },
    { Pet, Cat: child('purrs'), Dog: child('barks') },
  );
  const { post } = await serving(document, {}, { validate: true });
  for (const pet of [
    { kind: 'Dog', barks: true },
    { kind: 'cat', purrs: false },
  ])
    expect((await post('/a', pet)).json).toEqual(pet);
  expect((await post('/a', { kind: 'Dog', purrs: true })).json.errors).toMatchObject([{ pointer: '/barks' }]);
});

test('Swagger 2.0 is served and validated, forms too', async () => {
  const parameters = [
    { name: 'age', in: 'formData', type: 'integer', required: true, minimum: 0, exclusiveMinimum: true },
  ];
  const paths = { '/a': { post: { parameters, responses: { default: { schema: { $ref: '#/definitions/A' } } } } } };
  const { post } = await serving(
    { swagger: '2.0', basePath: '/api', paths, definitions: { A: { properties: { price: { type: 'number' } } } } },
    {},
    { validate: true },
  );
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  expect([(await post('/api/a', 'age=3', form)).json, (await post('/api/a', 'age=0', form)).status]).toEqual([
    { price: 19.99 },
    422,
  ]);
});

test('YAML across files is hot-reloaded; a bad operation or $ref is a warning, and remote ones are not fetched', async () => {
  const remote = await upstream(() => ({ type: 'string', enum: ['remote'] }));
  const operation = (target) =>
    `{get: {responses: {200: {content: {application/json: {schema: {$ref: '${target}'}}}}}}}`;
  const folder = project({
    'api.yaml': `openapi: 3.1.0\npaths:\n  /a: ${operation('parts/a.yaml#/A')}\n  /gone: ${operation('#/gone')}\n  /far: ${operation(`${remote.url}/s.json`)}\n  /bad: {get: 7}`,
    'parts/a.yaml': 'A: {properties: {day: {const: 2020-01-02}, id: {$ref: "#/Id"}}}\nId: {const: 9007199254740993}',
  });
  const { get, output } = await startCli(folder.root, ['--openapi', 'api.yaml']);
  expect([(await get('/a')).text, (await get('/gone')).status, remote.seen]).toEqual([
    '{"day":"2020-01-02","id":9007199254740993}',
    200,
    [],
  ]);
  expect(output()).toMatch(/"#\/gone" at paths › \/gone › get[\s\S]*openapi.remoteRefs[\s\S]*GET \/bad is skipped/);
  folder.write('parts/a.yaml', 'A: {const: 2}');
  await expect.poll(async () => (await get('/a')).json).toBe(2);
  folder.write('api.yaml', 'a: [');
  await expect.poll(async () => (await get('/a')) && output()).toContain('not valid YAML');
  expect((await get('/a')).json).toBe(2);
  expect(await runCli(folder.root, ['--openapi', 'api.yaml', '--port', '0', '--host', '127.0.0.1'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('api.yaml:'),
  });
  const far = project({ 'api.yaml': `openapi: 3.1.0\npaths:\n  /far: ${operation(`${remote.url}/s.json`)}` }).path(
    'api.yaml',
  );
  expect((await (await serve({}, { openapi: { spec: far, remoteRefs: true } })).get('/far')).json).toBe('remote');
});

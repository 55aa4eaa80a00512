import Stripe from 'stripe';
import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { client } from '../support/http';
import { project } from '../support/project';
import { seeded } from '../support/random';
import { serve } from '../support/serve';
import { getting, inQuery, json, listOf, object, ref, SHOP, serveSpec, spec } from './specs';

const [string, integer, boolean] = ['string', 'integer', 'boolean'].map((type) => ({ type }));
const made = (schema) => ({ ...schema, readOnly: true });
const time = made({ ...string, format: 'date-time' });
const User = object(
  {
    id: made(integer),
    name: string,
    role: { ...string, enum: ['admin', 'member'], default: 'member' },
    bio: string,
    password: { ...string, writeOnly: true },
    createdAt: time,
    updatedAt: time,
  },
  ['id', 'name', 'role', 'createdAt'],
);
const Post = object({ id: made(integer), userId: integer, title: string }, ['id', 'userId', 'title']);
const Note = object({ id: made({ ...string, format: 'uuid' }), text: string }, ['id']);
const FAILS = { 404: json(object({ code: integer, message: string }, ['code', 'message'])) };

const collection = (path, name, { list = listOf(ref(name)), one = ref(name), parameters = [] } = {}) => {
  const writing = (status) => ({ requestBody: json(one), responses: { [status]: json(one), ...FAILS } });
  return {
    [path]: { get: { parameters, responses: { 200: json(list), ...FAILS } }, post: writing(201) },
    [`${path}/{${name.toLowerCase()}Id}`]: {
      get: { responses: { 200: json(one), ...FAILS } },
      put: writing(200),
      patch: writing(200),
      delete: { responses: { 204: { description: '' }, ...FAILS } },
    },
  };
};
const BLOG = spec(
  {
    ...collection('/users', 'User', { parameters: ['role', 'q', 'sort', 'mood'].map((name) => inQuery(name, string)) }),
    ...collection('/posts', 'Post'),
    ...collection('/users/{userId}/posts', 'Post'),
    ...collection('/users/{userId}/notes', 'Note'),
    '/health': getting(object({ ok: boolean })),
  },
  { User, Post, Note },
);
const stateful = (document = BLOG, files = {}) => serveSpec(document, { stateful: true }, files);
const idsOf = ({ json: rows }) => rows.map(({ id }) => id);
const brokenReplies = async (mock) =>
  (await mock.requests()).flatMap(({ violations = [] }) => violations.filter((line) => line.startsWith('reply')));

test('what is posted can be read, listed, changed and deleted, with what a server would add', async () => {
  const { get, post, send, mock } = await stateful();
  const created = await post('/users', { id: 1, name: 'Ada', password: 'secret', stray: true });
  expect(created).toMatchObject({ status: 201, headers: { location: '/users/6' } });
  expect(created.json).toEqual({
    id: 6,
    name: 'Ada',
    role: 'member',
    createdAt: expect.any(String),
    updatedAt: expect.any(String),
  });
  expect(Date.now() - Date.parse(created.json.createdAt)).toBeLessThan(60_000);
  expect([(await get('/users/6')).json, (await get('/users')).json.at(-1)]).toEqual([created.json, created.json]);

  const before = (await get('/users/1')).json;
  const patched = (await send('PATCH', '/users/1', { role: 'admin', createdAt: 'never' })).json;
  expect(patched).toEqual({ ...before, role: 'admin', updatedAt: expect.not.stringMatching(before.updatedAt) });
  const replaced = (await send('PUT', '/users/1', { name: 'Bo' })).json;
  expect(replaced).toEqual({
    id: 1,
    name: 'Bo',
    role: 'member',
    createdAt: before.createdAt,
    updatedAt: expect.any(String),
  });
  const steps = [{ op: 'add', path: '/bio', value: 'Hi' }];
  expect((await send('PATCH', '/users/1', steps, { 'content-type': 'application/json-patch+json' })).json.bio).toBe(
    'Hi',
  );

  expect((await send('DELETE', '/users/6')).status).toBe(204);
  for (const method of ['GET', 'DELETE', 'PUT'])
    expect(await send(method, '/users/6', {})).toMatchObject({
      status: 404,
      json: { code: 404, message: 'Not Found' },
    });
  expect((await post('/users', { name: 'Cy' })).json.id).toBe(7);
  expect((await post('/users', '[1]', { 'content-type': 'application/json' })).status).toBe(400);
  expect(await brokenReplies(mock)).toEqual([]);
});

test('a nested list belongs to its parent, and shares its rows with the list of all', async () => {
  const { get, post, send } = await stateful();
  const mine = (await post('/users/2/posts', { title: 'Mine' })).json;
  expect((await get(`/posts/${mine.id}`)).json).toEqual({ id: 6, userId: 2, title: 'Mine' });
  expect([idsOf(await get('/users/2/posts')), (await get('/users/1/posts/6')).status]).toEqual([[3, 4, 6], 404]);

  const note = (await post('/users/1/notes', { text: 'Hm' })).json;
  expect(idsOf(await get('/users/1/notes'))).toContain(note.id);
  expect(new Set([...idsOf(await get('/users/1/notes')), ...idsOf(await get('/users/2/notes'))]).size).toBe(11);
  const { id } = (await post('/users', { name: 'New' })).json;
  expect([(await get(`/users/${id}/notes`)).json, (await get('/users/99/notes')).status]).toEqual([[], 404]);
  expect((await get('/users/me/notes')).json).toEqual((await get('/users/1/notes')).json);
  await send('DELETE', '/users/1');
  expect((await get(`/users/1/notes/${note.id}`)).status).toBe(404);
});

test('its own filters and order work, and one that cannot is named', async () => {
  const { get, post } = await stateful();
  await post('/users', { name: 'Aaron', role: 'admin' });
  expect((await get('/users?role=admin&sort=name')).json[0].name).toBe('Aaron');
  expect([idsOf(await get('/users?q=aaron')), idsOf(await get('/users?sort=-id'))]).toEqual([[6], [6, 5, 4, 3, 2, 1]]);
  expect((await get('/users?mood=good')).headers['x-mihawk-ignored']).toBe('mood');
});

const nullable = (schema) => ({ ...schema, nullable: true });
const PAGING = {
  'pages from 1': [
    { page: integer, per_page: integer },
    { meta: object({ page: integer, total_pages: integer }) },
    ({ meta }) => meta.page < meta.total_pages && `page=${meta.page + 1}`,
  ],
  'pages from 0': [
    { page: { ...integer, default: 0 }, size: integer },
    { number: integer, last: boolean },
    ({ number, last }) => !last && `page=${number + 1}`,
  ],
  offsets: [
    { offset: integer, limit: integer },
    { total: integer, offset: integer },
    ({ offset, total, data }) => offset + data.length < total && `offset=${offset + data.length}`,
  ],
  'a cursor': [
    { cursor: string, limit: integer },
    { next_cursor: nullable(string) },
    ({ next_cursor }) => next_cursor && `cursor=${next_cursor}`,
  ],
  'a token that is left out': [
    { pageToken: string, pageSize: integer },
    { nextPageToken: string },
    ({ nextPageToken }) => nextPageToken && `pageToken=${nextPageToken}`,
  ],
  'the last id': [
    { starting_after: string, limit: integer },
    { has_more: boolean },
    ({ has_more, data }) => has_more && `starting_after=${data.at(-1).id}`,
  ],
  links: [
    { 'page[number]': integer, 'page[size]': integer },
    { links: object({ next: object({ href: string }, ['href']) }) },
    ({ links }) => links.next && `page[number]=${new URL(links.next.href).searchParams.get('page[number]')}`,
  ],
  'a number for the next page': [
    { page: integer, limit: integer },
    { next_page: nullable(integer) },
    ({ next_page }) => next_page && `page=${next_page}`,
  ],
};

test.each(Object.entries(PAGING))(
  'paging by %s gives each row once, and ends',
  async (name, [parameters, around, onward]) => {
    const list = object({ data: listOf(ref('User')), ...around });
    const paths = collection('/users', 'User', {
      list,
      one: object({ data: ref('User') }),
      parameters: Object.entries(parameters).map(([key, schema]) => inQuery(key, schema)),
    });
    const { get, post, send, mock } = await stateful(spec(paths, { User }));
    const random = seeded(name.length);
    let ids = [1, 2, 3, 4, 5];
    for (let round = 0; round < 6; round++) {
      for (const _ of random.list(0, 3, () => 0))
        ids.push((await post('/users', { data: { name: 'x' } })).json.data.id);
      const gone = random.pick(ids);
      await send('DELETE', `/users/${gone}`);
      ids = ids.filter((id) => id !== gone);
      const size = random.int(1, 4);
      const pages = [];
      for (let query = 'x='; query && pages.length < 50; ) {
        const { json: page } = await get(`/users?${Object.keys(parameters)[1]}=${size}&${query}`);
        pages.push(page.data.map(({ id }) => id));
        query = onward(page);
      }
      expect([pages.flat(), pages.length]).toEqual([ids, Math.max(1, Math.ceil(ids.length / size))]);
    }
    expect(await brokenReplies(mock)).toEqual([]);
  },
);

test('the rows are the state of a scope, which logic, tests and state.json can read and set', async () => {
  const { get, post, mock } = await stateful(BLOG, {
    'state.json': { '/posts': [{ id: 40, title: 'From the folder' }] },
    'data/POST/users/[id]/promote.ts': `export default (_, req, { state }) => Object.assign(state['/users'].find((user) => user.id == req.params.id), { role: 'admin' })`,
  });
  expect((await mock.state())['/users']).toHaveLength(5);
  await post('/users/1/promote');
  expect([(await get('/users/1')).json.role, (await get('/posts')).json]).toEqual([
    'admin',
    [{ id: 40, title: 'From the folder', userId: expect.any(Number) }],
  ]);
  const scope = await mock.scope();
  await scope.setState({ '/users': [] });
  expect([
    (await client(scope.url).get('/users')).json,
    (await client(scope.url).post('/users', { name: 'A' })).status,
  ]).toEqual([[], 201]);
  expect((await get('/users')).json).toHaveLength(5);
  await mock.reset();
  expect((await get('/users/1')).json.role).toBe('member');
});

test('examples are the first rows, and Prefer or a type that cannot be sent changes nothing', async () => {
  const { get, post, send } = await stateful(SHOP);
  await post('/v1/pets', { name: 'Bo' }, { prefer: 'code=201' });
  expect((await post('/v1/pets', { name: 'Bo' }, { accept: 'image/png' })).status).toBe(406);
  expect((await get('/v1/pets')).json).toEqual([{ id: 1, name: 'Rex' }]);
  expect((await get('/v1/pets/1', { accept: 'application/xml' })).text).toContain('<name>Rex</name>');
  expect(await get('/v1/pets/2')).toMatchObject({ status: 404, json: { error: 'No such pet' } });
  await send('DELETE', '/v1/pets/1');
  expect([(await get('/v1/pets')).json, (await get('/v1/pets/mine')).json]).toEqual([[], 'mine']);
});

test('a row may be named by a field that its client chooses', async () => {
  const Account = object({ id: made(integer), username: string }, ['id', 'username']);
  const paths = {
    '/accounts': collection('/accounts', 'Account')['/accounts'],
    '/accounts/{username}': getting(ref('Account')),
  };
  const { get, post } = await stateful(spec(paths, { Account }));
  expect([
    (await post('/accounts', { username: 'a/b' })).headers.location,
    (await post('/accounts', { username: 'a/b' })).status,
  ]).toEqual(['/accounts/a%2Fb', 409]);
  expect((await get('/accounts/a%2Fb')).json).toEqual({ id: 6, username: 'a/b' });
});

test('the CLI marks what is stateful, and keeps the rows over a restart and an edit of the spec', async () => {
  const folder = project({ 'api.json': BLOG, 'mocks/data/.keep': '' });
  const flags = ['--openapi', 'api.json', '--stateful'];
  const { stdout } = await runCli(folder.root, ['routes', ...flags]);
  expect([/POST +\/users +openapi +stateful/.test(stdout), /\/health +openapi *$/m.test(stdout)]).toEqual([true, true]);
  const options = {
    mockDir: folder.path('mocks'),
    openapi: { spec: folder.path('api.json'), stateful: true },
    persistState: true,
  };
  const first = await serve({}, options);
  await first.get('/posts');
  await first.post('/users', { name: 'Ada' });
  await first.mock.close();
  expect(Object.keys(folder.json('mocks/.mihawk/state.json').states[''].value)).toEqual(['/users']);
  const { get } = await startCli(folder.root, [...flags, '--persist-state']);
  expect((await get('/users/6')).json.name).toBe('Ada');
  const Aged = object({ ...User.properties, age: integer }, ['id', 'age']);
  folder.write('api.json', { ...BLOG, components: { schemas: { User: Aged, Post, Note } } });
  await expect.poll(async () => (await get('/users/6')).json).toMatchObject({ name: 'Ada', age: expect.any(Number) });
});

test('the stripe client creates, pages through and deletes, with the spec enforced', async () => {
  const fields = {
    name: string,
    balance: integer,
    metadata: { type: 'object', additionalProperties: string },
    preferred_locales: listOf(string),
  };
  const customer = object(
    {
      id: { ...string, example: 'cus_9s6XKzkNRiz8i3' },
      object: { ...string, enum: ['customer'] },
      created: { ...integer, format: 'unix-time' },
      ...fields,
    },
    ['id', 'object', 'created'],
  );
  const form = {
    content: {
      'application/x-www-form-urlencoded': { schema: object(fields), encoding: { metadata: { style: 'deepObject' } } },
    },
  };
  const answers = (schema) => ({ 200: json(schema), default: json(object({ error: object({ message: string }) })) });
  const created = { ...inQuery('created', { anyOf: [object({ gte: integer }), integer] }), style: 'deepObject' };
  const paths = {
    '/v1/customers': {
      get: {
        parameters: [inQuery('limit', integer), inQuery('starting_after', string), created],
        responses: answers(object({ data: listOf(ref('customer')), has_more: boolean })),
      },
      post: { requestBody: form, responses: answers(ref('customer')) },
    },
    '/v1/customers/{customer}': {
      get: { responses: answers(ref('customer')) },
      post: { requestBody: form, responses: answers(ref('customer')) },
      delete: { responses: answers(object({ id: string, deleted: boolean })) },
    },
  };
  const { mock } = await serveSpec(spec(paths, { customer }), { stateful: true, enforce: true });
  const { customers } = new Stripe('sk_test_dummy', {
    host: '127.0.0.1',
    port: new URL(mock.url).port,
    protocol: 'http',
    telemetry: false,
  });
  const ada = await customers.create({ name: 'Ada', balance: 5, metadata: { a: '1' }, preferred_locales: ['en'] });
  expect(ada).toMatchObject({
    id: expect.stringMatching(/^cus_\w{14}$/),
    object: 'customer',
    balance: 5,
    preferred_locales: ['en'],
  });
  expect((await customers.update(ada.id, { metadata: { b: '2' } })).metadata).toEqual({ a: '1', b: '2' });
  expect(await customers.list({ limit: 2 }).autoPagingToArray({ limit: 100 })).toHaveLength(6);
  expect((await customers.list({ created: { gte: ada.created } })).data.map(({ id }) => id)).toEqual([ada.id]);
  expect(await customers.del(ada.id)).toEqual({ id: ada.id, deleted: true });
  await expect(customers.retrieve(ada.id)).rejects.toMatchObject({ statusCode: 404, message: 'Not Found' });
});

test('a spec that declares only errors, a search and a bulk operation all work on the same rows', async () => {
  const Pet = object({ id: integer, status: { ...string, enum: ['available', 'sold'] } });
  const failsOnly = (body) => ({ requestBody: json(body), responses: { 405: { description: '' } } });
  const paths = {
    '/pet': { post: failsOnly(ref('Pet')), put: failsOnly(ref('Pet')) },
    '/pet/createWithList': { post: failsOnly(listOf(ref('Pet'))) },
    '/pet/findByStatus': getting(listOf(ref('Pet')), [inQuery('status', listOf(string))]),
    '/pet/{petId}': getting(ref('Pet')),
  };
  const { get, post, send, mock } = await stateful(spec(paths, { Pet }));
  expect(await post('/pet', { id: 77, status: 'available' })).toMatchObject({ status: 200, json: { id: 77 } });
  await send('PUT', '/pet', { id: 77, status: 'sold' });
  await post('/pet/createWithList', [{ id: 78, status: 'sold' }]);
  expect([idsOf(await get('/pet/findByStatus?status=sold')), await brokenReplies(mock)]).toEqual([[2, 4, 77, 78], []]);
});

test("Spring's pages, HAL's envelope, Django's lookups and OData's paths are read", async () => {
  const list = object({
    _embedded: object({ accountList: listOf(ref('User')) }),
    page: object({ number: integer, totalElements: integer }),
  });
  const parameters = [
    inQuery('pageable', object({ page: integer, size: integer, sort: listOf(string) })),
    inQuery('name__icontains', string),
    inQuery('id__gte', integer),
  ];
  const { '/users': all, '/users/{userId}': one } = collection('/users', 'User', { list, parameters });
  const { get, post } = await stateful(spec({ '/users': all, '/users({id})': one }, { User }));
  expect([
    (await post('/users', { name: 'Zoe' })).headers.location,
    (await get('/users(6)')).json.name,
    (await get('/users(9)')).status,
  ]).toEqual(['/users(6)', 'Zoe', 404]);
  const ids = async (query) => (await get(`/users?${query}`)).json._embedded.accountList.map(({ id }) => id);
  expect([await ids('page=1&size=2&sort=id,desc'), await ids('name__icontains=ZO'), await ids('id__gte=5')]).toEqual([
    [4, 3],
    [6],
    [5, 6],
  ]);
});

test('a new row has not been deleted, is linked to the row that it names, and may have a field named as its envelope', async () => {
  const Note = object(
    {
      id: made(integer),
      note: string,
      slug: made(string),
      title: string,
      deleted_at: { anyOf: [{ ...string, format: 'date-time' }, { type: 'null' }] },
      assignee: object({ id: integer, name: string, role: string }),
    },
    ['id', 'deleted_at'],
  );
  const notes = collection('/notes', 'Note', { one: object({ note: ref('Note') }) });
  notes['/notes'].post.requestBody = json(object({ title: string, assigneeId: integer }));
  const { get, post } = await stateful(spec({ ...notes, ...collection('/users', 'User') }, { Note, User }));
  const { note } = (await post('/notes', { title: 'My first', assigneeId: 2 })).json;
  expect(note).toMatchObject({
    id: 6,
    slug: 'my-first',
    deleted_at: null,
    assignee: { id: 2, name: (await get('/users/2')).json.name },
  });
  expect([(await get('/notes/6')).json, (await get('/notes/1')).json.note.deleted_at]).toEqual([{ note }, null]);
});

import { once } from 'node:events';
import jsonServer from 'json-server';
import jsonServerProvider from 'ra-data-json-server';
import { expect, onTestFinished, test } from 'vitest';
import { runCli } from '../support/cli';
import { client } from '../support/http';
import { seeded } from '../support/random';
import { serve } from '../support/serve';

const DB = {
  categories: [{ id: 1, name: 'News' }],
  posts: [
    { id: 1, title: 'Alpha', views: 100, categoryId: 1, tags: ['a', 'b'], to: [{ id: 4 }], home: { city: 'Oslo' } },
    { id: 2, title: 'Beta', views: 50, categoryId: 1, tags: ['b'], to: [{ id: 5 }], home: { city: 'Rome' } },
    { id: 3, title: 'Gamma', views: 7, categoryId: 1, tags: [], to: [], home: { city: 'Oslo' } },
  ],
  comments: [
    { id: 1, text: 'one', postId: 1 },
    { id: 2, text: 'two', postId: 1 },
    { id: 3, text: 'three', postId: 2 },
  ],
};

const resource = (name, data, options = true) => ({
  [`data/GET/${name}.json`]: data,
  [`data/GET/${name}.meta.json`]: { resource: options },
});
const blog = (files = {}) =>
  serve(Object.assign({}, ...Object.entries(DB).map(([name, items]) => resource(name, items)), files));
const ids = ({ json }) => json.map(({ id }) => id);

test('a session goes as it does with json-server 0.17', async () => {
  const server = jsonServer
    .create()
    .use(jsonServer.router(structuredClone(DB)))
    .listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const [theirs, ours] = [client(`http://127.0.0.1:${server.address().port}`), await blog()];
  const reads = [
    '?_embed=comments',
    '/1?_embed=comments&_expand=category',
    '?_expand=category&_sort=views&_order=desc',
    '?id[]=1&id[]=3',
    '?home.city=Oslo',
  ]
    .concat([
      '?views_gte=50&views_lte=60',
      '?id_ne=1',
      '?title_like=^g',
      '?q=bet',
      '?_page=0&_limit=2',
      '?_page=2&_limit=2',
      '?_start=1&_end=2',
      '?t=123',
    ])
    .concat(['/1/comments', '/1/comments?_sort=id&_order=desc&_limit=1', '/9/comments'])
    .map((rest) => ['GET', `/posts${rest}`]);
  const writes = [
    ['POST', '/comments', { text: 'four', postId: 3 }],
    ['POST', '/posts', { id: 0, title: 'Delta', views: 1, categoryId: 1 }],
    ['PATCH', '/posts/2', { views: 55 }],
    ['PUT', '/comments/1', { text: 'new', postId: 2 }],
  ];
  for (const step of [...reads, ...writes, ...reads]) {
    const [expected, actual] = [await theirs.send(...step), await ours.send(...step)];
    const total = expected.headers['x-total-count'];
    expect([actual.status, actual.json, total && actual.headers['x-total-count']], step.join(' ')).toEqual([
      expected.status,
      expected.json,
      total,
    ]);
  }
});

test("react-admin's provider works", async () => {
  const provider = jsonServerProvider((await blog()).url);
  const page = { pagination: { page: 1, perPage: 2 }, sort: { field: 'views', order: 'ASC' }, filter: {} };
  expect(await provider.getList('posts', page)).toMatchObject({ total: 3, data: [{ id: 3 }, { id: 2 }] });
  expect((await provider.getMany('posts', { ids: [1, 3] })).data).toMatchObject([{ id: 1 }, { id: 3 }]);
  expect((await provider.getOne('posts', { id: 2, meta: { embed: 'comments' } })).data.comments).toHaveLength(1);
  const { data } = await provider.create('comments', { data: { text: 'x', postId: 3 } });
  await provider.update('comments', { id: data.id, data: { ...data, text: 'y' } });
  const ofPost = () => provider.getManyReference('comments', { ...page, target: 'postId', id: 3 });
  expect(await ofPost()).toEqual({ total: 1, data: [{ id: 4, text: 'y', postId: 3 }] });
  await provider.deleteMany('comments', { ids: [1, 2, 3, 4] });
  expect(await ofPost()).toEqual({ total: 0, data: [] });
});

test.each([
  ['tags[0]=a', [1]],
  ['to.id=5', [2]],
  ['home[city]=Rome', [2]],
  ['views:gt=50', [1]],
  ['id:in=1,3&title:contains=AMM', [3]],
  ['title:startsWith=b', [2]],
  [`_where=${encodeURIComponent('{"or":[{"views":{"gt":60}},{"home":{"city":{"eq":"Rome"}}}]}')}`, [1, 2]],
  ['parentId=1', []],
  ['_limit=-1&_page=1&_sort=views&_order=ascend', [3, 2, 1]],
  ['_sort=undefined&_order=undefined', [1, 2, 3]],
])('?%s', async (query, expected) => {
  expect(ids(await (await blog()).get(`/posts?${query}`))).toEqual(expected);
});

test('a key that is no filter is named, and _per_page gives the envelope of json-server 1', async () => {
  const { get, mock } = await blog();
  expect((await get('/posts?titel=x')).headers['x-mihawk-ignored']).toBe('titel');
  expect((await mock.requests())[0].note).toContain('no item has titel');
  expect((await get('/comments?_page=2&_per_page=2')).json).toEqual({
    first: 1,
    prev: 1,
    next: null,
    last: 2,
    pages: 2,
    items: 3,
    data: [DB.comments[2]],
  });
});

test('children are made under their parent, go with it only when asked, and a real file wins', async () => {
  const { get, post, send } = await blog({ 'data/GET/posts/2/comments.json': ['file'] });
  expect(await post('/posts/3/comments', { text: 'x' })).toMatchObject({
    status: 201,
    json: { id: 4, postId: 3 },
    headers: { location: '/comments/4' },
  });
  expect([
    (await post('/posts/9/comments', {})).status,
    (await get('/posts/1/categories')).status,
    (await get('/posts/2/comments')).json,
  ]).toEqual([404, 404, ['file']]);
  expect((await send('DELETE', '/posts/1?_dependent=comments,coments')).status).toBe(400);
  await send('DELETE', '/posts/1?_dependent=comments');
  await send('DELETE', '/posts/2');
  expect([ids(await get('/posts')), ids(await get('/comments'))]).toEqual([[3], [3, 4]]);
});

test('a bulk POST adds all or none', async () => {
  const { get, post } = await blog();
  expect((await post('/comments', [{}, { id: 1 }])).status).toBe(409);
  expect([ids(await post('/comments', [{}, {}])), ids(await get('/comments'))]).toEqual([
    [4, 5],
    [1, 2, 3, 4, 5],
  ]);
});

test('a meta names an envelope, a nested id and a relation, and _id is found', async () => {
  const user = { _id: 'a1b2c3d4e5f6a1b2c3d4e5f6', name: 'Ada' };
  const options = {
    list: 'data',
    total: 'meta.total',
    id: 'key.id',
    relations: { author: { resource: '/users', key: 'by' } },
  };
  const { get, post, send } = await serve({
    ...resource('users', [user]),
    ...resource('notes', { data: [{ key: { id: 1 }, by: user._id }], meta: { total: 1, v: 2 } }, options),
  });
  expect((await post('/users', {})).json).toEqual({ _id: expect.stringMatching(/^[\da-f]{24}$/) });
  expect((await post(`/users/${user._id}/notes`, {})).json).toEqual({ key: { id: 2 }, by: user._id });
  expect((await send('PUT', '/notes/2', { key: { id: 9, kind: 'x' } })).json).toEqual({ key: { id: 2, kind: 'x' } });
  expect((await get('/notes?_limit=1&_expand=author')).json).toEqual({
    data: [{ key: { id: 1 }, by: user._id, author: user }],
    meta: { total: 2, v: 2 },
  });
  expect((await get(`/users/${user._id}?_embed=notes`)).json.notes).toHaveLength(1);
});

test('logic gets the filtered total, and a relation that we do not know', async () => {
  const { get } = await blog({
    'data/GET/posts.js': 'module.exports = (data, req, { total }) => [data.length, total, req.query._embed]',
  });
  expect((await get('/posts?views_gte=50&_limit=1&_embed=likes')).json).toEqual([1, 2, 'likes']);
  expect((await get('/comments?_embed=likes')).status).toBe(400);
});

test('check tells of items with no id, and of a list that is not there', async () => {
  const { folder } = await serve({ ...resource('a', [{ sku: 1 }]), ...resource('b', { rows: [] }, { list: 'data' }) });
  expect((await runCli(folder.root, ['check', '-d', '.'])).output).toMatch(
    /no item has "id".*\n.*has no array at "data"/,
  );
});

test.each([1, 2, 3])('items are found after any changes, also those that logic makes (seed %i)', async (seed) => {
  const random = seeded(seed);
  const { get, post, send } = await serve({
    ...resource('rows', [{ id: 1 }, { id: 2 }]),
    'data/POST/turn.js': `module.exports = (_, req, { state }) => state['/rows'].reverse().unshift(req.body)`,
  });
  let model = [1, 2];
  for (let step = 0; step < 150; step++) {
    const [id, kind] = [
      random.int(1, Math.max(0, ...model) + 2),
      random.pick(['add', 'name', 'delete', 'get', step > 75 && 'turn']),
    ];
    const isThere = model.includes(id);
    if (kind === 'add')
      expect((await post('/rows', {})).json.id).toBe(model[model.push(Math.max(0, ...model) + 1) - 1]);
    if (kind === 'name') expect((await post('/rows', { id })).status).toBe(isThere ? 409 : 201);
    if (kind === 'name' && !isThere) model.push(id);
    if (kind === 'delete' || kind === 'get')
      expect((await send(kind.toUpperCase(), `/rows/${id}`)).json.id).toBe(isThere ? id : undefined);
    if (kind === 'delete') model = model.filter((other) => other !== id);
    if (kind === 'turn' && !isThere && (await post('/turn', { id }))) model = [id, ...model.toReversed()];
  }
  expect(ids(await get('/rows'))).toEqual(model);
});

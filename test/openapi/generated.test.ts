import { expect, test } from 'vitest';
import { runCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { getting, inQuery, json, listOf, object, ref, serveSpec, spec } from './specs';

const [string, integer, boolean] = ['string', 'integer', 'boolean'].map((type) => ({ type }));
const User = object({ id: integer, name: string, email: string, timezone: string, created: integer }, ['id']);

test('a list has several different items, a total that agrees, and an end', async () => {
  const page = object({
    data: listOf(ref('User')),
    total: integer,
    next: { ...string, nullable: true },
    has_more: boolean,
  });
  const { get } = await serveSpec(
    spec({ '/users': getting(page, [inQuery('page', integer)]), '/users/{id}': getting(ref('User')) }, { User }),
  );
  const { json: first, text } = await get('/users');
  expect(first).toMatchObject({ total: 5, next: null, has_more: false });
  for (const key of Object.keys(User.properties)) expect(new Set(first.data.map((user) => user[key])).size).toBe(5);
  expect(first.data[1]).toMatchObject({ name: 'Sam Rivera', email: 'sam.rivera@example.com', timezone: 'Asia/Tokyo' });
  expect(new Date(first.data[0].created * 1000).getUTCFullYear()).toBe(2025);
  expect([(await get('/users?page=2')).json.data, (await get('/users')).text]).toEqual([[], text]);
  expect((await get('/users/3')).json).toEqual(first.data[2]);
});

test('ids agree with the path, inside an envelope too, and with each other', async () => {
  const Customer = object({ id: { ...string, example: 'cus_9s6XKzkNRiz8i3' }, name: string });
  const Order = object({
    id: { ...string, format: 'uuid' },
    customer_id: string,
    customer: ref('Customer'),
    parent_id: { ...string, nullable: true },
  });
  const paths = {
    '/customers': getting(listOf(ref('Customer'))),
    '/customers/{customer}': getting(object({ data: ref('Customer') })),
    '/customers/{customer}/orders': getting(listOf(ref('Order'))),
    '/orders': getting(listOf(ref('Order'))),
  };
  const { get } = await serveSpec(spec(paths, { Customer, Order }));
  expect((await get('/customers/cus_42')).json.data.id).toBe('cus_42');
  const ids = (await get('/customers')).json.map(({ id }) => id);
  expect([new Set(ids).size, ids.every((id) => /^cus_\w{14}$/.test(id))]).toEqual([5, true]);
  for (const order of (await get('/customers/cus_42/orders')).json)
    expect(order).toMatchObject({ customer_id: 'cus_42', customer: { id: 'cus_42' } });
  const orders = (await get('/orders')).json;
  expect(orders.map((order) => [order.customer_id, order.customer.id])).toEqual(ids.map((id) => [id, id]));
  expect(orders[0].parent_id).toBe(null);
});

test("a POST's reply is made from its request, and stays valid", async () => {
  const Issue = object({
    id: { ...integer, readOnly: true },
    title: string,
    votes: integer,
    labels: listOf(object({ id: integer, name: string }, ['id'])),
    secret: { ...string, writeOnly: true },
  });
  const asked = object({ title: string, labels: listOf(string), secret: { ...string, writeOnly: true } });
  const { post } = await serveSpec(
    spec({ '/issues': { post: { requestBody: json(asked), responses: { 201: json(ref('Issue')) } } } }, { Issue }),
  );
  const { json: made } = await post('/issues', {
    id: 99,
    title: 'Mine',
    votes: 'many',
    labels: ['bug'],
    secret: 'x',
    stray: 1,
  });
  expect(made).toEqual({ id: 1, title: 'Mine', labels: [{ id: 1, name: 'bug' }] });
});

test('a discriminator, a null default, an object in a header, an error and an image are what they should be', async () => {
  const Pet = {
    ...object({ kind: string, note: { ...string, nullable: true, default: null } }, ['kind']),
    discriminator: { propertyName: 'kind', mapping: { cat: '#/components/schemas/Cat' } },
  };
  const heir = (field) => ({ allOf: [ref('Pet'), object({ [field]: boolean })] });
  const paths = {
    '/pet': getting(ref('Pet')),
    '/dog': {
      get: {
        responses: {
          200: { ...json(ref('Dog')), headers: { 'X-Size': { schema: object({ width: integer }) } } },
          404: json(object({ code: integer, message: string })),
        },
      },
    },
    '/photo': { get: { responses: { 200: { content: { 'image/*': { schema: { ...string, format: 'binary' } } } } } } },
  };
  const document = spec(paths, { Pet, Cat: heir('purrs'), Dog: heir('barks') });
  const { get } = await serveSpec(document);
  expect((await get('/pet')).json).toEqual({ kind: 'cat', note: null, purrs: true });
  expect(await get('/dog')).toMatchObject({ json: { kind: 'Dog' }, headers: { 'x-size': 'width,640' } });
  expect((await get('/dog', { prefer: 'code=404' })).json).toEqual({ code: 404, message: 'Not Found' });
  expect((await get('/photo')).bytes.toString('latin1', 1, 4)).toBe('PNG');
  expect((await get('/photo', { accept: 'image/jpeg' })).bytes.toString('hex', 0, 2)).toBe('ffd8');
  const folder = project({ 'api.json': document });
  await runCli(folder.root, ['import', 'api.json']);
  expect(folder.files()).toContain('mocks/data/GET/photo.png');
  expect((await runCli(folder.root, ['check', '--openapi', 'api.json'])).code).toBe(0);
});

test('a $ref under any name, an externalValue and a query in a path are honoured, also by import', async () => {
  const word = (text) => getting({ ...string, enum: [text] });
  const paths = {
    '/deep': getting(object({ properties: object({ value: ref('Word') }) })),
    '/outside': {
      get: { responses: { 200: json({}, { examples: { one: { externalValue: 'examples/one.json' } } }) } },
    },
    '/jobs?beta=true': word('beta'),
    '/jobs': word('plain'),
  };
  const folder = project({
    'api.json': spec(paths, { Word: { ...string, enum: ['linked'] } }),
    'examples/one.json': { from: 'outside' },
  });
  await runCli(folder.root, ['import', 'api.json']);
  expect((await runCli(folder.root, ['check', '--openapi', 'api.json'])).code).toBe(0);
  for (const options of [{ openapi: folder.path('api.json') }, { mockDir: folder.path('mocks') }]) {
    const { get } = await serve({}, options);
    const replies = await Promise.all(
      ['/deep', '/outside', '/jobs?beta=true', '/jobs', '/jobs?beta=no'].map((path) => get(path)),
    );
    expect(replies.map((reply) => reply.json)).toEqual([
      { properties: { value: 'linked' } },
      { from: 'outside' },
      'beta',
      'plain',
      'plain',
    ]);
  }
});

test("an order's sums add up, and a filter shows in its list", async () => {
  const number = { type: 'number' };
  const line = object({ price: number, quantity: integer, lineTotal: number });
  const Order = object({
    id: integer,
    url: string,
    customerId: integer,
    items: listOf(line),
    itemCount: integer,
    subtotal: number,
    tax: number,
    total: number,
  });
  const { get } = await serveSpec(spec({ '/orders': getting(listOf(Order), [inQuery('customerId', integer)]) }));
  for (const { id, url, customerId, items, itemCount, subtotal, tax, total } of (await get('/orders?customerId=9'))
    .json) {
    expect([url, customerId, itemCount]).toEqual([`https://example.com/orders/${id}`, 9, items.length]);
    for (const { price, quantity, lineTotal } of items) expect(lineTotal).toBeCloseTo(price * quantity);
    expect(subtotal).toBeCloseTo(items[0].lineTotal + items[1].lineTotal);
    expect(total).toBeCloseTo(subtotal + tax);
  }
});

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const json = (schema) => ({ description: '', content: { 'application/json': { schema } } });
const string = { type: 'string' };

const SPEC = {
  openapi: '3.0.3',
  servers: [{ url: '/v1' }],
  paths: {
    '/pets': {
      get: {
        parameters: [
          { name: 'limit', in: 'query', schema: { type: 'integer' }, description: 'At most */ this many.' },
          { name: 'sort', in: 'query', required: true, schema: { enum: ['name', 'age'] } },
          { name: 'tag', in: 'query', schema: { type: 'array', items: string } },
          { name: 'filter', in: 'query', style: 'deepObject', schema: { type: 'object' } },
        ],
        responses: { 200: json({ type: 'array', items: ref('Pet') }) },
      },
      post: { requestBody: json(ref('Pet')), responses: { 201: json(ref('Pet')), '4XX': json(ref('Problem')) } },
    },
    '/pets/{petId}': {
      get: { responses: { 200: json(ref('Pet')), 404: json(ref('Problem')) } },
      put: { responses: { 201: json(ref('Pet')), default: json(ref('Problem')) } },
    },
    '/animals/{id}': { get: { responses: { 200: json(ref('Animal')), default: json(ref('Problem')) } } },
    '/login': {
      post: {
        requestBody: {
          content: {
            'application/x-www-form-urlencoded': {
              schema: { required: ['user'], properties: { user: string, age: { type: 'integer' } } },
            },
          },
        },
        responses: { 204: { description: '' } },
      },
    },
  },
  components: {
    schemas: {
      Pet: {
        required: ['id', 'name', 'status'],
        properties: {
          id: { type: 'integer', readOnly: true },
          name: string,
          status: { type: 'string', enum: ['available', 'sold'] },
          toys: { type: 'array', items: { properties: { label: string } } },
          mother: { nullable: true, allOf: [ref('Pet')] },
          note: string,
        },
      },
      Problem: { required: ['message'], properties: { message: string } },
      Animal: {
        required: ['kind'],
        properties: { kind: string },
        oneOf: [ref('Cat'), ref('Dog')],
        discriminator: { propertyName: 'kind', mapping: { cat: ref('Cat').$ref, dog: ref('Dog').$ref } },
      },
      Cat: { allOf: [ref('Animal'), { required: ['lives'], properties: { lives: { type: 'integer' } } }] },
      Dog: { allOf: [ref('Animal'), { properties: { friend: { allOf: [ref('Dog'), { required: ['kind'] }] } } }] },
    },
  },
};

export const SHOP = {
  '.mihawkrc.json': { openapi: 'spec.json' },
  'spec.json': SPEC,
  'mocks/state.json': { cart: [], orders: [], user: null, visits: 0 },
  'mocks/state@vip.json': { cart: [], orders: [], user: null, visits: 0, discount: 5 },
  'mocks/types.ts': `
    export interface Order { sku: string }
    export interface Refinements { state: { orders: Order[] }; 'POST /orders': { body: Order } }`,
  'mocks/routes.json': { '/legacy/**': 'GET/users' },
  'mocks/rules/health.json': { when: { method: 'GET', path: '/health' }, reply: {} },
  'mocks/data/GET/index.json': { up: true },
  'mocks/data/GET/users.json': [
    { id: 1, name: 'Ada', boss: null },
    { id: 2, name: 'Bo', boss: 1, admin: true },
  ],
  'mocks/data/GET/users.meta.json': { resource: true },
  'mocks/data/GET/users@empty.json': [],
  'mocks/data/GET/users/[id].json': { id: 1, name: 'Ada', home: { city: 'Oslo' } },
  'mocks/data/GET/users/[id]@down.json': { error: 'down' },
  'mocks/data/GET/users/[id]@down.meta.json': { status: 503 },
  'mocks/data/GET/users/[id]/posts.json': [{ id: 1, title: 'Hi' }],
  'mocks/data/GET/users/[id]/posts.meta.json': { resource: true },
  'mocks/data/GET/users/[id]/posts/[post]/likes.json': [{ by: 1 }],
  'mocks/data/GET/users/[id]/posts/[post]/likes.meta.json': { resource: true },
  'mocks/data/GET/users/[id]/likes.json': [{ post: 'a' }],
  'mocks/data/GET/users/[id]/likes.meta.json': { resource: true },
  'mocks/data/GET/files/[...path].json': '{"size": 12345678901234567890}',
  'mocks/data/GET/job.json': { result: 1 },
  'mocks/data/GET/job.js': 'module.exports = () => {};',
  'mocks/data/GET/job@slow.json': { queued: true },
  'mocks/data/GET/job@slow.meta.json': { status: 202 },
  'mocks/data/GET/me.json': { error: 'Who?' },
  'mocks/data/GET/me.meta.json': { status: 401 },
  'mocks/data/GET/me~in.json': { name: 'Ada' },
  'mocks/data/GET/me~in.meta.json': { status: 200, when: { after: 'POST /v1/login' } },
  'mocks/data/GET/2024/page.html': '<p>',
  'mocks/data/GET/logo.png': 'png',
  'mocks/data/POST/cart.json': {},
  'mocks/data/POST/orders.json': { accepted: true },
  'mocks/data/GET/v1/pets.json': [{ id: 1, name: 'Rex', status: 'sold' }],
  'mocks/data/GET/v1/pets.meta.json': { resource: true },
  'mocks/data/GET/v1/pets/[id].json': { id: 1, name: 'Rex', status: 'sold', toys: [], mother: null },
  'mocks/data/WS/chat/[room].json': { greeting: 'hi' },
  'mocks/data/WS/chat/[room].js': 'module.exports = () => {};',
  'mocks/graphql/GetUser.json': { data: { user: { id: '1' } } },
  'mocks/hosts/api.test/GET/rates.json': { eur: 1 },
};

import { parse } from 'graphql';
import { expect, test } from 'vitest';
import { client } from '../support/http';
import { GET_USER, SDL, serveGraphql, userNamed } from './shop';

test('a file answers its operation, with cases, scenarios, logic and meta', async () => {
  const { ask, data, mock } = await serveGraphql({
    'graphql/GetUser.json': userNamed('Ada'),
    'graphql/GetUser~two.json': userNamed('Bo'),
    'graphql/GetUser~two.meta.json': { when: { variables: { id: '2' } } },
    'graphql/GetUser@down.meta.json': { status: 503 },
    'graphql/todos/Add.ts':
      'export default (_, req, { state }) => ({ data: { add: state.todos.push(req.variables.title), name: req.operation } })',
    'graphql/Broken.meta.json': { fault: 'reset' },
    'state.json': { todos: [] },
  });
  expect(await ask(GET_USER, { id: '1' })).toMatchObject({ json: userNamed('Ada'), source: 'graphql/GetUser.json' });
  expect((await data(GET_USER, { id: '2' })).user.name).toBe('Bo');
  expect(await data('mutation Add($title: String = "usual") { add(title: $title) }')).toEqual({ add: 1, name: 'Add' });
  expect((await mock.state()).todos).toEqual(['usual']);
  await expect(ask('query Broken { a }')).rejects.toThrow();
  await mock.scenario('down');
  expect((await ask(GET_USER, { id: '1' })).status).toBe(503);
  await mock.scenario('two', { route: 'GetUser' });
  expect((await data(GET_USER, { id: '1' })).user.name).toBe('Bo');
});

test('a miss, a failure and a file that is no result explain themselves in errors', async () => {
  const { ask, post } = await serveGraphql({
    'graphql/GetUser.json': userNamed('Ada'),
    'graphql/Bare.json': { user: {} },
    'graphql/Throws.ts': 'export default () => { throw new Error("no luck") }',
  });
  const miss = await ask('query GetUsers { a }');
  expect([miss.status, miss.json.errors[0].message]).toEqual([
    404,
    expect.stringMatching(/GetUsers.*graphql\/GetUser\.json.*create .*graphql\/GetUsers\.json/),
  ]);
  expect((await ask('{ a }')).json.errors[0].message).toContain('has no name');
  expect((await ask('query Bare { user }')).json.errors[0].message).toContain('Write {"data"');
  expect(await ask('query Throws { a }')).toMatchObject({
    status: 500,
    json: { errors: [{ message: expect.stringContaining('no luck') }] },
  });
  expect((await ask('query GetUser { a')).json.errors[0].message).toContain('Syntax Error');
  expect((await post('/graphql', { query: GET_USER, operationName: '../state' })).status).toBe(400);
});

test('a miss creates a file in the shape of its query, which gives way to a schema until it is edited', async () => {
  const { data, folder, ask } = await serveGraphql({ 'data/GET/a.json': {} }, { autoCreate: true, watch: true });
  const query = 'query Team { users { __typename id name isAdmin } }';
  expect((await data(query)).users[1]).toEqual({ __typename: 'User', id: '1002', name: 'Sam Rivera', isAdmin: true });
  expect(folder.files()).toEqual(['data/GET/a.json', 'graphql/Team.json']);
  folder.write('graphql/schema.graphql', SDL);
  const source = async () => (await ask('query Team { users { name } }')).source;
  await expect.poll(source).toBe('schema');
  folder.write('graphql/Team.json', folder.read('graphql/Team.json').replace('Sam', 'Mine'));
  await expect.poll(source).toBe('graphql/Team.json');
});

test.each([
  ['file', { 'data/POST/graphql.ts': 'export default (_, req) => ({ own: req.body })' }],
  ['rule', { 'rules/own.ts': `export default [{ when: { path: '/graphql' }, reply: (req) => ({ own: req.body }) }]` }],
])('a %s for the URL itself still sees every request as it came', async (_kind, files) => {
  const { post } = await serveGraphql({
    ...files,
    'graphql/GetUser.json': userNamed('Ada'),
    'graphql/schema.graphql': SDL,
  });
  const persisted = { extensions: { persistedQuery: { version: 1, sha256Hash: 'ab' } } };
  for (const body of [{ query: GET_USER }, { query: '{ nope' }, [{ query: GET_USER }], { other: 1 }, persisted])
    expect(await post('/graphql', body, { accept: 'application/graphql-response+json' })).toMatchObject({
      status: 200,
      json: { own: body },
      headers: { 'content-type': 'application/json; charset=utf-8' },
    });
});

test('a test mocks and verifies an operation in its own scope, at any URL', async () => {
  const { mock, ask } = await serveGraphql();
  const scope = await mock.scope();
  const { post, get } = client(scope.url);
  await scope.graphql(parse(GET_USER), userNamed('Ada'));
  const two = await scope.graphql({ operation: /^Get/, variables: { id: '2' } }, (req) =>
    userNamed(`Number ${req.variables.id}`),
  );
  expect((await post('/v2/gql', { query: GET_USER, variables: { id: '2' } })).json).toEqual(userNamed('Number 2'));
  expect((await get(`/graphql?query=${encodeURIComponent(GET_USER)}&variables={"id":"1"}`)).json).toEqual(
    userNamed('Ada'),
  );
  expect([(await ask(GET_USER)).status, (await get('/search?query=shoes')).json.near]).toEqual([404, []]);
  await two.verify({ times: 1 });
  await scope.verify({ operation: 'GetUser', variables: { id: '1' } }, { times: 1 });
  await expect(scope.verify({ operation: 'GetUser', variables: { id: '3' } })).rejects.toThrow(
    /operation GetUser[\s\S]*variables\.id should be "3", but is "1"/,
  );
  expect((await scope.requests())[0]).toMatchObject({ operation: 'GetUser', variables: { id: '2' } });
  await expect(scope.graphql('/graphql', {})).rejects.toThrow('name of an operation');
});

test('"after" waits for an operation that has succeeded', async () => {
  const { ask, data } = await serveGraphql({
    'graphql/Me.json': { data: { me: null } },
    'graphql/Me~in.json': { data: { me: 'Ada' } },
    'graphql/Me~in.meta.json': { when: { after: { operation: 'Login' } } },
    'graphql/Login.ts':
      'export default (_, { variables }) => variables.ok ? { data: { login: true } } : { errors: [{ message: "No" }] }',
  });
  const after = async (ok) => (await ask('mutation Login { login }', { ok })) && (await data('query Me { me }')).me;
  expect([await after(false), await after(true)]).toEqual([null, 'Ada']);
});

test('several endpoints each have their own folder', async () => {
  const graphql = [{ path: '/api/graphql' }, { path: '/admin', dir: 'graphql/admin' }];
  const { post } = await serveGraphql(
    {
      'graphql/GetUser.json': userNamed('Ada'),
      'graphql/admin/GetUser.json': userNamed('Root'),
      'graphql/admin/Wipe.json': {},
    },
    { graphql },
  );
  const names = await Promise.all(
    graphql.map(async ({ path }) => (await post(path, { query: GET_USER })).json.data.user.name),
  );
  expect([names, (await post('/api/graphql', { query: 'mutation Wipe { a }' })).status]).toEqual([
    ['Ada', 'Root'],
    404,
  ]);
  await expect(serveGraphql({}, { graphql: { dir: '../out' } })).rejects.toThrow('inside the mocks folder');
});

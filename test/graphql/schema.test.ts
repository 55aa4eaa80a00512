import { buildClientSchema, buildSchema, getIntrospectionQuery, introspectionFromSchema, printSchema } from 'graphql';
import { expect, test } from 'vitest';
import { startCli } from '../support/cli';
import { project } from '../support/project';
import { GET_USER, SDL, serveGraphql, withSchema } from './shop';

test('what has no file is generated, believably and the same each time', async () => {
  const { data } = await withSchema();
  const query = '{ users(limit: 3) { id name email role createdAt } }';
  const { users } = await data(query);
  const byRole = await data('{ a: users(role: ADMIN) { id role } m: users(role: MEMBER) { id role } }');
  expect([users.map(({ id }) => id), new Set([...byRole.a, ...byRole.m].map(({ id }) => id)).size]).toEqual([
    ['1', '2', '3'],
    10,
  ]);
  expect(byRole.m.map(({ role }) => role)).toEqual(Array(5).fill('MEMBER'));
  expect(users[1]).toMatchObject({
    name: 'Sam Rivera',
    email: 'sam.rivera@example.com',
    createdAt: expect.stringMatching(/^2025-.*Z$/),
  });
  expect(await (await withSchema()).data(query)).toEqual({ users });
  expect([(await data(GET_USER, { id: '2' })).user.name, (await data(GET_USER, { id: 'u_7' })).user.id]).toEqual([
    'Sam Rivera',
    'u_7',
  ]);
  const { nodes } = (await data('{ user(id: "u_7") { posts(first: 2) { nodes { authorId author { id } } } } }')).user
    .posts;
  expect(nodes).toEqual(Array(2).fill({ authorId: 'u_7', author: { id: 'u_7' } }));
  const { addPost } = await data(
    'mutation { addPost(input: { title: "Mine" }) { post { title } errors { message } } }',
  );
  expect(addPost).toEqual({ post: { title: 'Mine' }, errors: [] });
  const found = await data(
    '{ search { __typename ... on User { name } ... on Post { title } } best { __typename } owned { __typename } }',
  );
  expect([found.search.slice(0, 2).map((each) => each.__typename), found.best, found.owned]).toEqual([
    ['User', 'Post'],
    { __typename: 'User' },
    { __typename: 'Post' },
  ]);
});

test.each([
  ['first', 'after', 'hasNextPage', 'endCursor'],
  ['last', 'before', 'hasPreviousPage', 'startCursor'],
])('a connection that is paged with %s and %s ends', async (size, from, goesOn, cursor) => {
  const { data } = await withSchema();
  const query = `query($at: String) { user(id: 1) { posts(${size}: 7, ${from}: $at) { totalCount edges { node { id } } pageInfo { ${goesOn} ${cursor} } } } }`;
  const ids = [];
  let posts = null;
  do {
    ({ posts } = (await data(query, { at: posts?.pageInfo[cursor] })).user);
    ids.push(...posts.edges.map(({ node }) => node.id));
  } while (posts.pageInfo[goesOn] && ids.length < 500);
  expect([ids.length, new Set(ids).size]).toEqual([posts.totalCount, 50]);
});

test('a file holds only what matters: the rest is filled in, and all is cut to the selection', async () => {
  const user = {
    name: 'Ada',
    email: null,
    best: 'By its alias',
    role: 'ADMIN',
    posts: { nodes: [{ title: 'One' }], totalCount: 2 },
  };
  const { data, ask, mock } = await withSchema({
    'graphql/GetUser.json': { data: { user } },
    'graphql/Gone.json': { data: { user: null }, errors: [{ message: 'Gone' }] },
  });
  const query =
    'query GetUser { user(id: 9) { __typename id called: name best: name email posts(first: 1) { edges { node { title likes } } pageInfo { hasNextPage } } } }';
  expect((await data(query)).user).toEqual({
    __typename: 'User',
    id: '9',
    called: 'Ada',
    best: 'By its alias',
    email: null,
    posts: { edges: [{ node: { title: 'One', likes: expect.any(Number) } }], pageInfo: { hasNextPage: true } },
  });
  expect((await ask('query Gone { user(id: 1) { id } }')).json).toEqual({
    data: { user: null },
    errors: [{ message: 'Gone' }],
  });
  await mock.graphql('GetUser', { data: { user: { nmae: 'Slip', role: 'BOSS' } } });
  expect((await ask('query GetUser { user(id: 1) { role } }')).json.errors[0].message).toContain('"BOSS"');
  expect((await mock.requests()).at(-1).violations[0]).toMatch(/data\.user\.nmae: User has no such field.*"name"/);
});

test('an operation that the schema does not allow is refused, also where it has a file', async () => {
  const { ask } = await withSchema({ 'graphql/GetUser.json': {} });
  expect(await ask('query GetUser { user(id: 1) { nmae } }')).toMatchObject({
    status: 200,
    json: { errors: [{ message: expect.stringContaining('Did you mean "name"'), locations: [{ line: 1 }] }] },
  });
  expect(await ask(GET_USER, {}, { accept: 'application/graphql-response+json' })).toMatchObject({
    status: 400,
    json: { errors: [{ extensions: { code: 'BAD_USER_INPUT' } }] },
  });
});

test('a query that is too deep, too wide or without bound is refused by the name of its limit', async () => {
  const { ask } = await withSchema({}, { limits: { graphqlValues: 5000 } });
  const nested = (depth, inner = 'id') => `{ users { ${'friends { '.repeat(depth)}${inner}${' }'.repeat(depth)} } }`;
  const doubling = Array.from(
    { length: 40 },
    (_, at) => `fragment F${at} on User { ...F${at + 1} ...F${at + 1} }`,
  ).join(' ');
  const cases = [
    [nested(70), 'graphqlDepth'],
    [nested(50_000), 'graphqlDepth'],
    [`{ users { ${'id '.repeat(30_000)} } }`, 'graphqlFields'],
    [`{ users { ...F0 } } ${doubling} fragment F40 on User { id }`, 'graphqlFields'],
    [nested(30), 'graphqlValues'],
  ];
  for (const [query, limit] of cases)
    expect((await ask(query)).json).toEqual({
      errors: [expect.objectContaining({ message: expect.stringContaining(`limits.${limit}`) })],
    });
});

test('a schema may be several files or an introspection, and is introspected in turn', async () => {
  const parts = project({
    'a/user.graphql': 'type User @key(fields: "id") { id: ID! } extend type Query { me: User }',
    'a/b/more.gql': 'extend type User { at: AWSDateTime }',
  });
  for (const schema of [parts.path('a'), parts.path('a/**/*.{graphql,gql}')])
    expect((await (await serveGraphql({}, { graphql: { schema } })).data('{ me { at } }')).me.at).toMatch(/^2025-/);
  const schema = project({ 'schema.json': { data: introspectionFromSchema(buildSchema(SDL)) } }).path('schema.json');
  const { data } = await serveGraphql({}, { graphql: { schema } });
  expect(printSchema(buildClientSchema(await data(getIntrospectionQuery())))).toBe(printSchema(buildSchema(SDL)));
});

test('a broken schema names its file and line, and the last good one keeps serving', async () => {
  const folder = project({ 'mocks/graphql/schema.graphql': 'type Query {\n  a: Nope\n}' });
  const { post, output } = await startCli(folder.root);
  const ask = async (query) => (await post('/graphql', { query })).json;
  expect((await ask('{ a }')).errors[0].message).toContain('mocks/graphql/schema.graphql:2:6: Unknown type "Nope"');
  folder.write('mocks/graphql/schema.graphql', 'type Query { count: Int }');
  await expect.poll(() => ask('{ count }')).toEqual({ data: { count: expect.any(Number) } });
  folder.write('mocks/graphql/schema.graphql', '\n\ntype Query {');
  await expect.poll(output).toMatch(/schema\.graphql:3:13: Syntax Error[\s\S]*last good schema/);
  expect((await ask('{ count }')).data.count).toEqual(expect.any(Number));
});

test('a meta alone delays what is generated, and a given page is sent whatever its cursor', async () => {
  const { data, ask, mock } = await withSchema({
    'graphql/GetUser.meta.json': { headers: { 'x-slow': '1' }, delay: 1 },
  });
  expect(await ask(GET_USER, { id: '4' })).toMatchObject({
    headers: { 'x-slow': '1' },
    json: { data: { user: { id: '4' } } },
  });
  const query =
    'query Feed($at: String) { user(id: 1) { posts(first: 2, after: $at) { nodes { title } pageInfo { endCursor hasNextPage } } } }';
  const at = (await data(query)).user.posts.pageInfo.endCursor;
  await mock.graphql(
    { operation: 'Feed', variables: { at } },
    { data: { user: { posts: { nodes: [{ title: 'Last' }] } } }, status: 203 },
  );
  expect(await ask(query, { at })).toMatchObject({
    status: 203,
    json: { data: { user: { posts: { nodes: [{ title: 'Last' }], pageInfo: { hasNextPage: false } } } } },
  });
});

test('a mutation gives back the id or the things that it was given', async () => {
  const schema = `type Todo { id: ID!, title: String! } input In { title: String } type Inserted { affected_rows: Int!, returning: [Todo!]! }
    type Query { a: ID } type Mutation { remove(id: ID!): ID!, insert(objects: [In!]!): Inserted, edit(input: In!): Todo! }`;
  const { data } = await serveGraphql({ 'graphql/schema.graphql': schema });
  expect(
    await data(
      'mutation { remove(id: 9) insert(objects: [{ title: "a" }, { title: "b" }]) { affected_rows returning { title } } edit(input: { title: null }) { title } }',
    ),
  ).toEqual({
    remove: '9',
    insert: { affected_rows: 2, returning: [{ title: 'a' }, { title: 'b' }] },
    edit: { title: expect.any(String) },
  });
});

import { createHash } from 'node:crypto';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { Client, cacheExchange, fetchExchange } from '@urql/core';
import UploadHttpLink from 'apollo-upload-client/UploadHttpLink.mjs';
import { serverAudits } from 'graphql-http';
import { createClient } from 'graphql-ws';
import { firstValueFrom } from 'rxjs';
import { createServer } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { mihawk } from '../../dist/hosts/vite.js';
import { project } from '../support/project';
import { GET_USER, SDL, serveGraphql, userNamed, withSchema } from './shop';

const apollo = (link) => new ApolloClient({ link, cache: new InMemoryCache() });
const POSTED = 'subscription Posted($room: String) { posted(room: $room) { title } }';
const posted = (title) => ({ data: { posted: { title } } });

function socketTo(url, options = {}) {
  const client = createClient({
    url: `${url.replace('http', 'ws')}/graphql`,
    webSocketImpl: WebSocket,
    retryAttempts: 0,
    ...options,
  });
  onTestFinished(() => client.terminate());
  const all = async (query, variables = undefined) => {
    const results = [];
    for await (const result of client.iterate({ query, variables })) results.push(result);
    return results;
  };
  return { client, all };
}

test("graphql-http's audit passes", async () => {
  const { url } = await withSchema();
  const results = [];
  for (const { fn } of serverAudits({ url: `${url}/graphql`, fetchFn: fetch })) results.push(await fn());
  expect([
    results.length,
    results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`),
  ]).toEqual([61, []]);
});

test('Apollo and urql get their results, with the type names that their caches need', async () => {
  const { url } = await withSchema({ 'graphql/GetUser.json': { data: { user: { name: 'Ada' } } } });
  const user = { __typename: 'User', id: '7', name: 'Ada' };
  for (const useGETForQueries of [false, true]) {
    const client = apollo(new HttpLink({ uri: `${url}/graphql`, useGETForQueries }));
    expect((await client.query({ query: gql(GET_USER), variables: { id: '7' } })).data).toEqual({ user });
    expect(client.cache.extract()['User:7']).toEqual(user);
  }
  const urql = new Client({ url: `${url}/graphql`, exchanges: [cacheExchange, fetchExchange] });
  expect((await urql.query(GET_USER, { id: '7' })).data).toEqual({ user });
});

test('Apollo and urql show why nothing answered', async () => {
  const { url } = await serveGraphql();
  await expect(apollo(new HttpLink({ uri: `${url}/graphql` })).query({ query: gql(GET_USER) })).rejects.toThrow(
    'GetUser.json',
  );
  expect(
    (await new Client({ url: `${url}/graphql`, exchanges: [fetchExchange] }).query(GET_USER, {})).error.message,
  ).toContain('GetUser.json');
});

test('each operation of a batch is answered and journalled by itself', async () => {
  const { url, mock } = await serveGraphql({
    'graphql/GetUser.ts': 'export default (_, { variables: { id } }) => ({ data: { user: { id, name: "Ada" } } })',
  });
  const client = apollo(new BatchHttpLink({ uri: `${url}/graphql` }));
  const asked = [
    ...['1', '2'].map((id) => ({ query: gql(GET_USER), variables: { id } })),
    { query: gql('query Other { a }') },
  ];
  expect(await Promise.allSettled(asked.map((each) => client.query(each)))).toMatchObject([
    { value: { data: { user: { id: '1' } } } },
    { value: { data: { user: { id: '2' } } } },
    { reason: { message: expect.stringContaining('operation Other') } },
  ]);
  expect((await mock.requests()).map(({ operation, status }) => `${operation} ${status}`)).toEqual([
    'undefined 200',
    'GetUser 200',
    'GetUser 200',
    'Other 404',
  ]);
});

test.each([
  ['a schema', { 'graphql/schema.graphql': SDL }, 3],
  ['no schema', {}, 2],
])('a persisted query counts as one call, with %s', async (_name, files, requests) => {
  const { url, mock, post } = await serveGraphql({ ...files, 'graphql/GetUser.json': userNamed('Ada') });
  const sha256 = (text) => createHash('sha256').update(text).digest('hex');
  const client = apollo(
    new PersistedQueryLink({ sha256, useGETForHashedQueries: true }).concat(new HttpLink({ uri: `${url}/graphql` })),
  );
  for (const id of ['1', '2'])
    expect((await client.query({ query: gql(GET_USER), variables: { id } })).data.user.name).toBe('Ada');
  expect(await mock.requests()).toHaveLength(requests);
  await mock.verify({ operation: 'GetUser' }, { times: 2 });
  expect(
    (await post('/graphql', { query: GET_USER, extensions: { persistedQuery: { version: 1, sha256Hash: 'ab' } } }))
      .status,
  ).toBe(400);
});

test('an upload stands among the variables', async () => {
  const { url, mock } = await withSchema({
    'graphql/Send.ts':
      'export default (_, { variables: { file } }) => ({ data: { upload: file.originalFilename + file.buffer } })',
  });
  const mutation = gql('mutation Send($file: Upload!) { upload(file: $file) }');
  const { data } = await apollo(new UploadHttpLink({ uri: `${url}/graphql` })).mutate({
    mutation,
    variables: { file: new File(['!'], 'a.txt') },
  });
  expect(data.upload).toBe('a.txt!');
  await mock.verify({ operation: 'Send', variables: { file: { originalFilename: 'a.txt' } } });
});

test('a subscription plays a list, a script or a generator, and a query may come the same way', async () => {
  const { url, ask } = await serveGraphql({
    'graphql/Posted.json': [posted('a'), posted('b')],
    'graphql/Posted~script.json': { messages: [{ json: posted('c') }, { delay: 1, json: posted('d'), close: 1000 }] },
    'graphql/Posted~script.meta.json': {
      when: { variables: { room: 'script' }, headers: { authorization: 'Bearer x' } },
    },
    'graphql/Count.ts':
      'export default async function* (_, req) { yield { data: { n: req.variables.from } }; throw new Error("over") }',
    'graphql/GetUser.json': userNamed('Ada'),
  });
  const { all } = socketTo(url, { connectionParams: { Authorization: 'Bearer x' } });
  expect([await all(POSTED), await all(POSTED, { room: 'script' }), await all(GET_USER)]).toEqual([
    [posted('a'), posted('b')],
    [posted('c'), posted('d')],
    [userNamed('Ada')],
  ]);
  expect(await all('subscription Count { n }', { from: 3 })).toMatchObject([
    { data: { n: 3 } },
    { errors: [{ message: expect.stringContaining('over') }] },
  ]);
  await expect(all('subscription Other { n }')).rejects.toMatchObject([
    { message: expect.stringContaining('Other.json') },
  ]);
  expect((await ask(POSTED)).json.errors[0].message).toContain('WebSocket');
});

test('a test pushes to the subscriptions that it names, and the schema fills in each event', async () => {
  const { mock } = await withSchema({ 'graphql/Posted.json': [] });
  const scope = await mock.scope();
  const { client, all } = socketTo(scope.url);
  const other = all(POSTED, { room: 'b' });
  const event = firstValueFrom(
    apollo(new GraphQLWsLink(client)).subscribe({ query: gql('subscription Posted { posted { id title } }') }),
  );
  await expect.poll(async () => (await scope.requests({ operation: 'Posted' })).length).toBe(2);
  expect(await scope.push({ operation: 'Posted', variables: { room: 'b' } }, { json: posted('for b') })).toBe(1);
  expect(await scope.push('/graphql', { json: posted('for all') })).toBe(2);
  expect((await event).data.posted).toEqual({ __typename: 'Post', id: expect.any(String), title: 'for all' });
  await scope.disconnect({ operation: 'Posted' });
  expect(await other).toEqual([posted('for b'), posted('for all')]);
  await expect(mock.push({ operation: 'Posted' }, { json: {} })).rejects.toThrow(
    'No client is connected to operation Posted',
  );
});

test('a generator ends when its subscriber leaves', async () => {
  const { url, mock } = await serveGraphql();
  let hasEnded = false;
  await mock.graphql('Posted', async function* () {
    try {
      while (true) yield posted('again');
    } finally {
      hasEnded = true;
    }
  });
  for await (const _ of socketTo(url).client.iterate({ query: POSTED })) break;
  await expect.poll(() => hasEnded).toBe(true);
});

test('what has no mock goes to the proxy: alone, in a batch or as a subscription', async () => {
  const backend = await withSchema({ 'graphql/Posted.json': [posted('real')], 'graphql/Real.json': userNamed('Real') });
  const { url, post } = await serveGraphql({ 'graphql/GetUser.json': userNamed('Ada') }, { proxy: backend.url });
  const real = { query: 'query Real { user(id: 1) { id name } }' };
  expect([(await post('/graphql', real)).json, (await post('/graphql', [{ query: GET_USER }, real])).json]).toEqual([
    userNamed('Real'),
    [userNamed('Ada'), userNamed('Real')],
  ]);
  expect(await socketTo(url).all(POSTED)).toEqual([posted('real')]);
});

test("a rule's results are a subscription's events, in the scope that its connectionParams name", async () => {
  const { url, mock } = await serveGraphql();
  const scope = await mock.scope();
  await scope.graphql('Posted', [posted('a'), posted('b')]);
  expect(await socketTo(url, { connectionParams: scope.headers }).all(POSTED)).toEqual([posted('a'), posted('b')]);
  await scope.verify('Posted', { times: 1 });
});

test('under Vite, a subscription is answered too', async () => {
  const { root } = project({ 'mocks/graphql/Posted.json': [posted('a')] });
  const server = await (
    await createServer({
      root,
      configFile: false,
      logLevel: 'silent',
      server: { host: '127.0.0.1', port: 0 },
      plugins: [mihawk()],
    })
  ).listen();
  onTestFinished(() => server.close());
  expect(await socketTo(server.resolvedUrls.local[0].slice(0, -1)).all(POSTED)).toEqual([posted('a')]);
});

import { expect, test } from 'vitest';
import { project } from '../support/project';
import { serve } from '../support/serve';
import { GET_USER, serveGraphql } from './shop';

const backend = () =>
  serveGraphql({
    'state.json': { todos: [] },
    'graphql/GetUser.ts':
      'export default (_, req) => ({ data: { user: { id: req.variables.id ?? req.body.query.match(/\\d/)[0] } } })',
    'graphql/Todos.ts': 'export default (_, req, { state }) => ({ data: state })',
    'graphql/Add.ts':
      'export default (_, req, { state }) => ({ data: { add: state.todos.push(req.variables.title) } })',
    'graphql/Login.json': { data: { login: true } },
  });

const TODOS = { query: 'query Todos { todos }' };
const VISIT = [
  { query: GET_USER, variables: { id: '1' } },
  [{ query: GET_USER, variables: { id: '2' } }, TODOS],
  { query: 'query GetUser { user(id: 3) { id } }' },
  { query: 'query GetUser { user(id: 4) { id } }' },
  {
    query: 'mutation Login($p: String) { login(password: $p, token: "inline-secret") }',
    variables: { p: 'hunter2-secret' },
  },
  TODOS,
  { query: 'mutation Add($title: String) { add(title: $title) }', variables: { title: 'Milk' } },
  TODOS,
];
async function visit({ post }) {
  const results = [];
  for (const body of VISIT) results.push((await post('/graphql', body)).json);
  return results;
}

test('a capture writes files by operation, with no secrets, and replays the visit', async () => {
  const direct = await visit(await backend());
  const capturing = await serveGraphql({}, { proxy: (await backend()).url, proxyMode: 'capture' });
  expect(await visit(capturing)).toEqual(direct);
  const { folder } = capturing;
  const names = folder.files().filter((name) => !name.includes('.meta'));
  expect(names.map((name) => name.replace(/[\da-f]{10}/, '')).sort()).toEqual(
    ['Add', 'GetUser', 'GetUser~', 'GetUser~', 'GetUser~', 'Login', 'Todos', 'Todos~step2-'].map(
      (stem) => `graphql/${stem}.json`,
    ),
  );
  expect(folder.json('graphql/GetUser.meta.json').when).toEqual({
    operation: 'GetUser',
    selects: 'id name user',
    variables: { id: '1' },
    strict: ['variables'],
  });
  expect(folder.files().map(folder.read).join()).not.toContain('-secret');
  const replaying = await serve({}, { mockDir: folder.root });
  expect(await visit(replaying)).toEqual(direct);
  expect((await replaying.post('/graphql', { query: GET_USER, variables: { id: '5' } })).status).toBe(404);
});

test("an operation that a recording for the endpoint's URL answers is recorded there again", async () => {
  const body = { query: GET_USER, variables: { id: '1' } };
  const folder = project({
    'data/POST/graphql.json': { data: 'stale' },
    'data/POST/graphql.meta.json': {
      recorded: true,
      when: { path: { $literal: '/graphql' }, body, strict: ['query', 'body'] },
    },
  });
  await (await serve({}, { mockDir: folder.root, proxy: (await backend()).url, proxyMode: 'refresh' })).post(
    '/graphql',
    body,
  );
  expect([folder.files().length, folder.json('data/POST/graphql.json')]).toEqual([2, { data: { user: { id: '1' } } }]);
});

test('recording asks again for a query that has gained a field, or that failed; names may differ by case alone', async () => {
  const real = await serveGraphql();
  await real.mock.graphql(/^me$/i, [{ errors: [{ message: 'Down' }] }, ...[1, 2, 3].map((n) => ({ data: { n } }))]);
  const { ask } = await serveGraphql({}, { proxy: real.url, proxyMode: 'record' });
  const results = [];
  for (const query of ['Me { a }', 'Me { a }', 'Me { __typename a }', 'Me { a b }', 'me { a }', 'me { a }'])
    results.push((await ask(`query ${query}`)).json.data?.n);
  expect(results).toEqual([undefined, 1, 1, 2, 3, 3]);
  await real.mock.verify({ operation: 'me' }, { times: 1 });
});

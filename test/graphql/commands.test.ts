import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';
import { GET_USER, SDL, userNamed } from './shop';

const APP = `// gql\`was { here\`
const other = gql<A, B>\`query Other { users { \${fields} } }\`;
const parts = gql\`fragment Parts on User { called: name seen @client }\`;
export const query = gql\`
  query GetUser($id: ID!) { user(id: $id) { id ...Parts } }
  \${parts}
\`;`;
const app = (files = {}) =>
  project({
    '.mihawkrc.json': { graphql: { documents: 'src/**/*.ts' } },
    'src/user.ts': APP,
    'mocks/graphql/schema.graphql': SDL,
    ...files,
  });

test('new, routes, explain, the log and unused name the operation', async () => {
  const folder = app({ 'mocks/graphql/Old.json': {} });
  const run = async (...words) => (await runCli(folder.root, words)).stdout;
  expect(await run('new', 'GetUser')).toContain('created mocks/graphql/GetUser.json');
  expect(folder.json('mocks/graphql/GetUser.json').data).toEqual({ user: { id: '1', called: 'Alex Morgan' } });
  folder.write('mocks/graphql/GetUser.json', userNamed('Ada'));
  await run('new', 'GetUser', '--variant', '~two');
  folder.write('mocks/graphql/GetUser~two.meta.json', { when: { variables: { id: '2' } } });
  expect(await run('routes')).toMatch(/POST +\/graphql GetUser +graphql\/GetUser\.json +~two/);
  expect(await run('explain', 'GetUser', '--variables', '{"id":"2"}')).toContain(
    'POST /graphql GetUser → graphql/GetUser~two.json',
  );
  const { post, output, url } = await startCli(folder.root);
  await post('/graphql', { query: GET_USER, variables: { id: '1' } });
  await expect.poll(output).toMatch(/POST +\/graphql GetUser +200/);
  const unused = JSON.parse(await run('unused', '--url', url, '--json'));
  expect(JSON.stringify(unused).match(/POST \/graphql \w+/g)).toEqual(['POST /graphql GetUser', 'POST /graphql Old']);
});

test("check holds the files and the app's documents against the schema", async () => {
  const good = { 'mocks/graphql/GetUser.json': { data: { user: { called: 'Ada' } } } };
  expect(await runCli(app(good).root, ['check'])).toMatchObject({
    code: 0,
    stdout: expect.not.stringContaining('warning'),
  });
  const { code, stdout } = await runCli(
    app({
      'mocks/graphql/GetUser.json': '{"data": {"user": {\n"called": 7,\n"emial": null}}}',
      'mocks/graphql/GetUsr.json': {},
      'src/bad.ts': '\nconst bad = graphql(`\n query Bad { nope }`)',
    }).root,
    ['check'],
  );
  expect(code).toBe(1);
  for (const line of [
    /GetUser\.json:2:.*data\.user\.called: expected String, found 7/,
    /GetUser\.json:3:.*no such field.*"email"/,
    /warning.*GetUsr\.json.*"GetUser"/,
    /src\/bad\.ts:3:.*"nope"/,
  ])
    expect(stdout).toMatch(line);
});

test('the graphql package is loaded only by a folder that uses it', () => {
  const folder = project({ 'own/data/POST/graphql.json': {}, 'named/graphql/GetUser.json': {} });
  const script = `require(process.argv[1]).startMihawk({ mockDir: process.argv[2] }).then(async (mock) => {
    await fetch(mock.url + '/graphql', { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"query":"query GetUser { a }"}' });
    console.log(Object.keys(require.cache).some((file) => /node_modules.graphql/.test(file)));
    await mock.close();
  })`;
  const loads = (name) =>
    execFileSync(
      process.execPath,
      ['-e', script, join(import.meta.dirname, '../../dist/index.js'), folder.path(name)],
      { encoding: 'utf8', env: { ...process.env, FORCE_COLOR: '0' } },
    ).trim();
  expect([loads('own'), loads('named')]).toEqual(['false', 'true']);
});

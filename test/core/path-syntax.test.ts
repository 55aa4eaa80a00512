import { once } from 'node:events';
import express5 from 'express';
import express4 from 'express4';
import picomatch from 'picomatch';
import { describe, expect, onTestFinished, test } from 'vitest';
import { validateConfig, validateRule } from '../../dist/index.js';
import { call } from '../support/http';
import { serve } from '../support/serve';

const PATHS = `/ /u /u/7 /u/77 /u/ada /u/7/edit /u/7.json /u/7-8 /u/a/b/c /acd /abcd /abbcd /abe /abcde /a/x /b/x /c/x
  /v2/u /us /@ada /hello /helo /f/a.png /f/a.gif /f/a.js`.split(/\s+/);

async function answers(url) {
  const replies = await Promise.all(PATHS.map((path) => call(url, path)));
  const named = (params) =>
    Object.entries(params).flatMap(([name, value]) => (/^\d/.test(name) ? [] : `${name}=${[value].flat().join('/')}`));
  return replies.flatMap(({ status, json }, index) => (status === 200 ? [[PATHS[index], ...named(json)]] : []));
}

describe.each([
  [
    4,
    express4,
    [
      '/u/:id(\\d+)',
      '/u/:id(\\d{2})',
      '/u/:id(\\d+)?',
      '/u/:id(\\d+)/edit',
      '/u/:id(7|ada)',
      '/u/:id(ada)',
      '/u/:id?',
      '/u/:rest(.*)',
      '/u/:rest(*)',
      '/u/:from-:to',
      '/u/:id(\\d+).:ext?',
      '/ab?cd',
      '/ab+cd',
      '/a?cd',
      '/u/(:id)',
      '/ab*cd',
      '/ab(cd)?e',
      '/(a|b)/x',
      '/u/(\\d+)',

      '/u/7(/edit)?',
      '/v:version/u',
      '/@:user',
      '/hel{2}o',
      '/f/:name.(png|gif)',
      '/u/?',
    ],
  ],
  [
    5,
    express5,
    [
      '/u/*rest',
      '/*splat',
      '/{*splat}',
      '/u{/:id}',
      '/u/7{.:ext}',
      '/u/*rest/c',
      '/u/:"the-id"',
      '/u{s}',
      '/u{/:id{/edit}}',
      '/\\@ada',
    ],
  ],
])('as in Express %i', (_version, express, patterns) => {
  test.each(patterns)('%s', async (path) => {
    const real = express()
      .get(path, (req, res) => res.json(req.params))
      .listen(0, '127.0.0.1');
    await once(real, 'listening');
    onTestFinished(() => real.close());
    const { mock } = await serve();
    await mock.get(path, (req) => req.params);
    // Ours keep two more readings: a final slash never counts, and `?` is a glob's one character too.
    const more = { '/ab?cd': ['/abbcd'], '/a?cd': ['/abcd'], '/u/?': ['/u/7'] }[path] ?? [];
    const expected = await answers(`http://127.0.0.1:${real.address().port}`);
    expect((await answers(mock.url)).filter(([answered]) => !more.includes(answered))).toEqual(expected);
    expect(expected.length).toBeGreaterThan(0);
  });
});

test.each([
  '/u/*',
  '/u/**',
  '/u/??',
  '/**/x',
  '/[ab]/x',
  '/[!a]/x',
  '/{a,b}/x',
  '/{a..b}/x',
  '/@(a|b)/x',
  '/!(a)/x',
  '/f/*.{png,gif}',
  '/v?/u',
  '/u/+([0-9])',
])('the glob %s matches as in picomatch', async (path) => {
  const { mock } = await serve();
  await mock.get(path, { json: {} });
  expect((await answers(mock.url)).flat()).toEqual(
    PATHS.filter((each) => picomatch.makeRe(path, { posix: true }).test(each)),
  );
});

test.each([
  ['/odata/Products(1)/*', '/odata/Products(1)/Name', {}, '/odata/Products1/Name'],
  ["/odata/People('*')/Trips", "/odata/People('ada')/Trips", {}, '/odata/Peopleada/Trips'],
  ['/odata/Products(:id)', '/odata/Products(7)', { id: '7' }, '/odata/Products7'],
  ['/odata/:set(1)', '/odata/Products(1)', { set: 'Products' }, '/odata/Products(2)'],
  ['/odata/$metadata/*', '/odata/$metadata/a', {}, '/odata/metadata/a'],
  ['/users/auth0|7/*', '/users/auth0%7C7/roles', {}, '/users/auth0'],
  ['/things:batchGet', '/things:batchGet', {}, '/things:delete'],
  ['/jobs/:id:cancel', '/jobs/12:cancel', { id: '12' }, '/jobs/12'],
  ['/c++/*', '/c++/a', {}, '/cc/a'],
  ['/tags/a+b', '/tags/a+b', {}, '/tags/b'],
  ['/users/{id}', '/users/7', { id: '7' }, '/users'],
  ['/users/{id:\\d+}.json', '/users/7.json', { id: '7' }, '/users/a.json'],
  ['/files/(.*)', '/files/a/b', {}, '/filesa'],
  ['/files/:path*', '/files/a/b', { path: 'a/b' }, '/filesa'],
  ['/files/:path+', '/files/a/b', { path: 'a/b' }, '/files'],
  ['/files/[...path]', '/files/a/b', { path: 'a/b' }, '/files'],
  ['/api/*Service', '/api/UserService', {}, '/api/other'],
  ['/page/{8..12}', '/page/11', {}, '/page/1'],
  ['/file?.txt', '/file1.txt', {}, '/file.txt'],
])('%s answers %s', async (path, hit, params, miss) => {
  const { mock, get } = await serve({ 'data/GET/t.json': {}, 'routes.json': { [`/alias${path}`]: 'GET/t' } });
  await mock.get(path, (req) => req.params);
  expect((await get(hit)).json).toEqual(params);
  expect([(await get(miss)).status, (await get(`/alias${hit}`)).status, (await get(`/alias${miss}`)).status]).toEqual([
    404, 200, 404,
  ]);
});

test.each([
  ['/u/:id(\\d+', 'close the bracket'],
  ['/u/:id([9-0])', 'bad regular expression in id'],
  ['/u/:a((.)\\1)', 'backreference'],
  ['/u/{1..99999}', '1000 numbers'],
  ['/u/(a|b)/[z-a]*', 'valid glob'],
])('%s is refused wherever it is loaded', async (path, reason) => {
  const named = [expect.stringContaining(reason)];
  expect(validateRule({ when: { path }, reply: {} })).toEqual(named);
  expect(validateConfig({ proxyPath: path })).toEqual(named);
  if (/\*|:/.test(path)) expect(validateConfig({ logConfig: { ignoreRoutes: [path] } })).toEqual(named);
});

test.each([
  ['/service/*', '/service/a/b', 'write /service/**'],
  ['/users/[id]', '/users/7', 'write /users/:id'],
  ['/file:name', '/filea', 'write /file:"name"'],
])('a miss of %s by %s says what would have matched', async (path, asked, hint) => {
  const { mock, get } = await serve();
  await mock.get(path, {});
  expect((await get(asked)).json.near[0].failed).toContain(hint);
});

test('a whole URL is matched by "url", and by a pattern that begins with the scheme', async () => {
  const { mock, get } = await serve();
  await mock.get({ url: 'http://api.test/a?b=1' }, { text: 'exact' });
  await mock.get(/^http:\/\/api\.test\/b\?c=\d/, { text: 'pattern' });
  const ask = async (path) => (await get(path, { host: 'api.test' })).text.slice(0, 7);
  expect([await ask('/a?b=1'), await ask('/b?c=2')]).toEqual(['exact', 'pattern']);
  expect((await get('/a?b=1&c=2', { host: 'api.test' })).status).toBe(404);
  await mock.verify({ url: /api\.test\/a\?b=1$/ }, { times: 1 });
});

test.each([
  [{ '/api/**': '[method]/[...path]' }, 'POST /api/users/7'],
  [{ '/api/*rest': '*/[...rest]' }, 'POST /api/users/7'],
  [{ '* /api/**': '[method]/[...path]' }, 'POST /api/users/7'],
  [{ '/people/:id(\\d+)/:tab': 'POST/users/[id]' }, 'GET /people/7/home'],
])('the alias %j sends %s to its file', async (routes, request) => {
  const { send } = await serve({
    'routes.json': routes,
    'data/POST/users/[id].js': 'module.exports = (data, req) => req.params',
  });
  expect((await send(...request.split(' '))).json).toEqual({ id: '7' });
});

test('a POST that an alias sends to GET/ creates nothing, and says how to keep the method', async () => {
  const { post, folder } = await serve(
    { 'routes.json': { '/api/**': 'GET/[...path]', '/v2/**': '[method]/[...path]' } },
    { autoCreate: true },
  );
  expect((await post('/api/login')).json.notCreated).toContain('[method]/');
  await post('/v2/login');
  expect(folder.files()).toEqual(['data/POST/login.json', 'routes.json']);
});

test.each([
  ['!/health', '/x'],
  ['/a|/b', '/b'],
  ['POST /a|GET /a', '/a'],
  ['(GET|PUT) /a', '/a'],
  ['/api/(v1)/**', '/api/v1/x'],
  ['/p{/*rest}', '/p/a/b'],
])('the alias key %s matches %s', async (key, path) => {
  expect((await (await serve({ 'routes.json': { [key]: 'GET/t' }, 'data/GET/t.json': [1] })).get(path)).json).toEqual([
    1,
  ]);
});

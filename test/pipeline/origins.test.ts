import { expect, test } from 'vitest';
import { validateConfig } from '../../dist/index.js';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

const crossSite = { 'sec-fetch-site': 'cross-site' };
const OWN = [
  {},
  ...[
    'http://localhost:3000',
    'http://[::1]:3000',
    'https://app.localhost',
    'http://192.168.1.5:3000',
    'http://10.0.2.2',
  ]
    .concat([
      'http://172.31.0.1',
      'http://[fd00::1]',
      'http://app.test',
      'http://mac.local:5173',
      'capacitor://localhost',
    ])
    .concat(['https://staging.example.com', 'http://a.b.preview.example:81'])
    .map((origin) => ({ origin, ...crossSite })),
  { ...crossSite, referer: 'http://192.168.1.5:3000/page' },
  { 'sec-fetch-site': 'none' },
  { host: 'mocks:8888', origin: 'http://mocks:8888' },
  { host: 'host.docker.internal:8888' },
  { host: 'staging.example.com:8888' },
];
const FOREIGN = [
  ...[
    'https://other.example',
    'null',
    'http://172.32.0.1',
    'http://localhost.other.example',
    'http://10.0.0.1.other.example',
  ]
    .concat(['http://staging.example.com', 'https://notpreview.example', 'http://app.test.other.example'])
    .map((origin) => ({ origin })),
  crossSite,
  { ...crossSite, referer: 'https://other.example/?http://localhost' },
  { referer: 'https://other.example/' },
  { host: 'rebound.example:8888' },
  { host: 'rebound.example:8888', origin: 'http://rebound.example:8888', 'sec-fetch-site': 'same-origin' },
];
const origins = ['https://staging.example.com/', '*.preview.example'];

async function journey(headers) {
  const backend = await upstream();
  const files = {
    'data/GET/ok.json': [1],
    'data/GET/broken.json': '{',
    'rules/r.json': { when: { path: '/locked', headers: { authorization: 'expected-token' } }, reply: {} },
  };
  const proxy = [
    { target: backend.url, paths: '/lent', headers: { authorization: 'our-token' } },
    { target: backend.url.replace('//', '//user:pass@'), paths: '/basic' },
    { target: backend.url, paths: '/recorded', mode: 'record' },
    { target: backend.url, paths: '/plain' },
  ];
  const { get, folder } = await serve(files, { autoCreate: true, proxy, origins });
  const replies = {};
  for (const name of ['ok', 'plain', 'lent', 'basic', 'recorded', 'new', 'locked', 'broken'])
    replies[name] = await get(`/${name}`, headers);
  const statuses = Object.values(replies).map(({ status }) => status);
  return { replies, statuses, asked: backend.seen.length, written: folder.files().length - 3, root: folder.root };
}

test.each(OWN)('%j is the developer', async (headers) => {
  const { replies, ...seen } = await journey(headers);
  expect(seen).toMatchObject({ statuses: [200, 200, 200, 200, 200, 200, 404, 500], asked: 4, written: 3 });
  expect(replies.locked.text).toContain('expected-token');
  expect(replies.broken.json.file).toContain('broken.json');
});

test.each(FOREIGN)('%j gets ordinary mocks, and nothing else', async (headers) => {
  const { replies, root, ...seen } = await journey(headers);
  expect(seen).toEqual({ statuses: [200, 200, 403, 403, 403, 404, 404, 500], asked: 1, written: 0 });
  for (const reply of Object.values(replies).slice(2)) {
    expect(reply.json).toEqual({ error: expect.stringContaining('"origins"') });
    expect(reply.text).not.toMatch(/expected-token|mihawk-test-/);
  }
});

test('logic cannot lend the credentials either, and what it throws on purpose is for any page', async () => {
  const backend = await upstream();
  const { get } = await serve(
    {
      'data/GET/me.js': 'module.exports = (data, req, { upstream }) => upstream()',
      'data/GET/no.js': 'module.exports = (data, req) => req.ctx.throw(503, "On purpose")',
    },
    { proxy: { target: backend.url, headers: { 'x-key': '1' } } },
  );
  const foreign = { origin: 'https://other.example' };
  expect([(await get('/me', foreign)).status, backend.seen]).toEqual([403, []]);
  expect((await get('/no', foreign)).json).toEqual({ error: 'On purpose' });
});

test('an entry with a path is refused', () => {
  expect(validateConfig({ origins: 'https://app.example.com/home' })).toEqual([expect.stringContaining('an origin')]);
});

// What a release is given, so that it writes one file of every kind.
import { gzipSync } from 'node:zlib';

const JSON_TYPE = 'application/json';
const PNG = Buffer.from('89504e470d0a1a0a0000000d49484452ff00fe', 'hex');
const typed = (type, body, more = {}) => ({
  status: 200,
  ...more,
  headers: { 'content-type': type, ...more.headers },
  body,
});
const post = (path, type, body, method = 'POST') => ({ method, path, headers: { 'content-type': type }, body });
const UPLOAD = '--b\r\nContent-Disposition: form-data; name="f"; filename="a.txt"\r\n\r\nhello\r\n--b--\r\n';

/** Each request, and what the backend answers. With no answer given, it echoes the request. */
export const TRAFFIC = [
  [{ path: '/users' }, typed(JSON_TYPE, '[{"id":12345678901234567890,"price":1.0}]', { headers: { etag: '"v1"' } })],
  [{ path: '/users?page=2&tag=a&tag=b' }],
  [{ path: '/users/' }],
  [{ path: '/wiki/Talk:Caf%C3%A9' }],
  [{ path: `/long/${'x'.repeat(150)}` }],
  [{ path: '/packed' }, typed(JSON_TYPE, gzipSync('{"packed":true}'), { headers: { 'content-encoding': 'gzip' } })],
  [{ path: '/page' }, typed('text/html; charset=utf-8', '<p>Page</p>\r\n')],
  [{ path: '/latin' }, typed('text/plain; charset=iso-8859-1', Buffer.from('café', 'latin1'))],
  [{ path: '/logo.png' }, typed('image/png', PNG)],
  [{ path: '/app.js' }, typed('text/javascript', 'document.title = "app";')],
  [{ path: '/feed' }, typed('application/xml', '<feed/>')],
  [{ path: '/ticks' }, typed('text/event-stream', 'id: 1\ndata: one\n\nid: 2\ndata: two\n\n')],
  [{ path: '/old' }, { status: 302, headers: { location: '/users' } }],
  [{ path: '/gone' }, typed('application/problem+json', '{"title":"Gone"}', { status: 404 })],
  [{ method: 'DELETE', path: '/users/1' }, { status: 204 }],
  [
    post('/login', JSON_TYPE, '{"user":"ada","password":"correct horse"}'),
    typed(JSON_TYPE, '{"token":"not-a-real-token"}', { headers: { 'set-cookie': 'sid=abcdef; HttpOnly' } }),
  ],
  [post('/search', JSON_TYPE, '{"filter":{"$regex":"a"}}')],
  [post('/search', 'application/x-www-form-urlencoded', 'q=ada&in[0]=name')],
  [post('/search', 'text/plain', 'ada')],
  [post('/blob', 'application/octet-stream', 'bytes', 'PUT'), { status: 201 }],
  [post('/upload', 'multipart/form-data; boundary=b', UPLOAD), { status: 201 }],
];

const harEntry = (url, text) => ({
  request: { method: 'GET', url, headers: [] },
  response: { status: 200, headers: [], content: { mimeType: JSON_TYPE, text } },
  time: 12,
});
const reply = (example) => ({ description: '', content: { [JSON_TYPE]: { example } } });

/** Files for `mihawk import`. */
export const IMPORTS = {
  'db.json': { posts: [{ id: 1, title: 'First' }], profile: { name: 'Ada' } },
  'spec.json': {
    openapi: '3.0.3',
    info: { title: 'Pets', version: '1' },
    paths: { '/pets/{id}': { get: { responses: { 200: reply({ name: 'Rex' }), 404: reply({ error: 'No pet' }) } } } },
  },
  'browser.har': {
    log: { entries: [harEntry('https://a.test/rates', '[1]'), harEntry('https://b.test:8443/rates', '[2]')] },
  },
  'mocf.txt': '/mocf?x=1\n201\n1ms-2ms\n{"from": "mocf"}\n',
  'capture.json': { method: 'get', path: '/service/:id/*', options: { json: { from: 'mockyeah' } } },
  'kassette/tape/get/data.json': {
    status: { code: 200 },
    headers: { 'content-type': 'text/plain' },
    bodyFileName: 'body.txt',
  },
  'kassette/tape/get/body.txt': 'from kassette',
};

export const HAND_WRITTEN = {
  'mocks/state.json': '{ "count": 0, "kept": [9007199254740993] }\n',
  'mocks/state@rich.json': '{ "count": 100 }\n',
  'mocks/data/POST/count.js':
    'module.exports = (data, req, { state }) => {\n  state.seen ??= new Map([[1, new Date(0)]]);\n  return [++state.count, state.kept];\n};\n',
};

export const STATE_CHANGES = [
  { method: 'POST', path: '/count' },
  { method: 'POST', path: '/count', headers: { 'x-mihawk-scenario': 'rich' } },
  post('/posts', JSON_TYPE, '{"title":"Second"}'),
  post('/profile', JSON_TYPE, '{"age":36}', 'PATCH'),
];

/** What reaches the files that were not recorded from TRAFFIC. */
export const OTHER_REQUESTS = [
  ...[
    '/hello?name=Ada',
    '/users/7',
    '/made/up',
    '/made/with-logic',
    '/orders/7',
    '/orders?case=mine',
    '/posts',
    '/profile',
  ]
    .concat(['/pets/3', '/mocf?x=1', '/service/1/a/b', '/tape?any=1', '/detailed?a=1'])
    .map((path) => ({ path })),
  { path: '/pets/3', headers: { prefer: 'code=404' } },
  { path: '/rates', headers: { host: 'a.test' } },
  { path: '/rates', headers: { host: 'b.test:8443' } },
  { path: '/users', headers: { 'x-mihawk-scenario': 'night' } },
  ...STATE_CHANGES,
];

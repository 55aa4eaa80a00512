import { expect, test } from 'vitest';
import { idOfEvent } from '../../dist/formats/event-stream.js';
import { validateRule } from '../../dist/index.js';
import { Secrets } from '../../dist/upstream/recording/secrets.js';
import { json, spec } from '../openapi/specs';
import { runCli } from '../support/cli';
import { project } from '../support/project';
import { serve } from '../support/serve';

const fromWindows = (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');

test.each([
  ['rules/r.json', '{"when": {"path": "/a"},\n"reply": {"text": "Zoë"}}', 'Zoë'],
  ['rules/r.txt', '/a\nGET\nZoë\n', 'Zoë'],
  ['data/GET/a.ts', "export default (): string =>\n'Zoë';", 'Zoë'],
  ['data/GET/a.sse', 'data: Zoë\n\n', 'data: Zoë\n\n'],
])('%s is read in UTF-16 with CRLF', async (name, text, expected) => {
  const { get } = await serve({ [name]: fromWindows(text) });
  expect((await get('/a')).text).toBe(expected);
});

test('NaN in a rules file is an error, not a null in the reply', async () => {
  const { root } = project({ 'mocks/rules/r.json': '{"when": {"path": "/a"},\n"reply": {"json": {"n": NaN}}}' });
  expect((await runCli(root, ['check'])).output).toMatch(/r\.json:2.*"n" is NaN/);
});

test('a path cannot name a param twice', () => {
  expect(validateRule({ when: { path: '/a/:id/b/:id' }, reply: {} })).toEqual([expect.stringContaining(':id twice')]);
});

test('a syntax error is placed by characters, not bytes', async () => {
  const { get } = await serve({ 'data/GET/a.ts': "const a = '日本語' oops;" });
  expect((await get('/a')).text).toContain('a.ts:1:17');
});

test.each([
  ['b', 'Content-Transfer-Encoding: 8bit', Buffer.from('Zoë')],
  ['b', 'Content-Transfer-Encoding: binary', Buffer.from('Zoë')],
  ['b', 'Content-Transfer-Encoding: base64', Buffer.from('Wm/Dqw==')],
  ['b', 'Content-Type: text/plain; charset=ISO-8859-1', Buffer.from('Zoë', 'latin1')],
  ['x7JsOnq', 'Content-Type: text/plain', Buffer.from('Zoë')],
])('a form field is read with boundary %s and %s', async (boundary, header, value) => {
  const { post } = await serve({ 'data/POST/a.js': 'module.exports = (_, req) => req.body;' });
  const head = `--${boundary}\r\nContent-Disposition: form-data; name="who"\r\n${header}\r\n\r\n`;
  const body = Buffer.concat([Buffer.from(head), value, Buffer.from(`\r\n--${boundary}--\r\n`)]);
  const reply = await post('/a', body, { 'content-type': `multipart/form-data; boundary=${boundary}` });
  expect(reply.json).toEqual({ who: 'Zoë' });
});

const serveSchema = (schema) =>
  serve(
    {},
    { openapi: project({ 'a.json': spec({ '/a': { get: { responses: { 200: json(schema) } } } }) }).path('a.json') },
  );

test('a charset in Accept does not rule a type out', async () => {
  const { get } = await serveSchema({ const: 1 });
  expect((await get('/a', { accept: 'application/json; charset=utf-8' })).json).toBe(1);
});

test.each([
  [{ type: 'Object', properties: { n: { type: 'integer', minimum: '1000' } } }, { n: 1000 }],
  [{ type: 'record', properties: { on: { type: 'Boolean' } } }, { on: true }],
  [{ type: 'array', prefixItems: null, maxItems: null, items: { const: 1 } }, [1, 1]],
  [{ type: 'string', pattern: '^a{1,65535}$' }, expect.stringMatching(/^a{1,9}$/)],
  [{ type: 'string', minLength: 1e9 }, expect.any(String)],
  [true, {}],
])('a loosely written schema is served: %j', async (schema, expected) => {
  expect(await (await serveSchema(schema)).get('/a')).toMatchObject({ status: 200, json: expected });
});

test('an rc file imports one of another type, and says when that is missing', async () => {
  const { root, remove } = project({
    '.mihawkrc.json': { $import: 'base.json5' },
    'base.json5': "{mockDir: 'api'}",
    'api/data/GET/a.json': [],
  });
  expect((await runCli(root, ['routes'])).output).toBe('GET  /a  data/GET/a.json\n');
  remove('base.json5');
  const { output } = await runCli(root, ['routes']);
  expect(output).toMatch(/\.mihawkrc\.json:1: .*base\.json5/);
  expect(output).not.toContain('    at ');
});

test('a secret that starts with another is removed whole', () => {
  const secrets = new Secrets();
  secrets.hide('token', 'abcdefgh');
  secrets.hide('token', 'abcdefgh-more');
  expect(secrets.inString('abcdefgh-more, abcdefg, abcdefgh')).toBe('REDACTED, abcdefg, REDACTED');
});

test("an event's id is not taken from its data", () => {
  expect(idOfEvent('id: 1\ndata: a\u2028id: 2\n\n')).toBe('1');
});

test.each([
  ['db.json', '{"a": [{"n": Infinity}]}', '"n" is Infinity'],
  ['db.json', '```json\n{}\n```', 'Remove the ``` lines'],
  ['api.yaml', 'info: {}\nopenapi:\u00A03.0.0\npaths: {}\n', 'Line 2 has a no-break space'],
])('importing a spoilt %s names the cause (%#)', async (name, text, cause) => {
  const folder = project({ [name]: text });
  expect((await runCli(folder.root, ['import', name])).output).toContain(cause);
  expect(folder.files()).toEqual([name]);
});

import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const file = (content) => serve({ 'data/GET/a.json': content, 'data/GET/ok.json': [1] });

test.each(['{"id":9007199254740993,"v":1.0}', 'null', '0', 'false', '"text"', '{"constructor":1,"__proto__":{"a":1}}'])(
  '%s is served as it is',
  async (text) => {
    const reply = await (await file(text)).get('/a');
    expect(reply).toMatchObject({ status: 200, text, headers: { 'content-type': 'application/json; charset=utf-8' } });
  },
);

test.each([
  ['a BOM', Buffer.from('\uFEFF{"a":"é"}')],
  ['UTF-16', Buffer.from('\uFEFF{"a":"é"}\r\n', 'utf16le')],
  ['UTF-16 BE', Buffer.from('\uFEFF{"a":"é"}', 'utf16le').swap16()],
  ['JSON5 and CRLF', Buffer.from("// note\r\n{a: 'é', /* x */}\r\n")],
])('a file with %s is served as the clean one', async (_, bytes) => {
  const { get, folder } = await file(bytes);
  expect((await get('/a')).json).toEqual({ a: 'é' });
  expect(folder.read('data/GET/a.json')).toBe(bytes.toString());
});

test('a file that is not UTF-8 is an error that says so', async () => {
  const { status, json } = await (await file(Buffer.from('{"a":"é"}', 'latin1'))).get('/a');
  expect(status).toBe(500);
  expect(json.error).toMatch(/a\.json.*UTF-8/s);
});

test('a syntax error is a 500 for that route alone', async () => {
  const { get } = await file('{\n  "a": 1\n  "b": 2\n}');
  expect(await get('/a')).toMatchObject({
    status: 500,
    json: { file: expect.stringMatching(/a\.json$/), line: 3, column: 3 },
  });
  expect((await get('/ok')).status).toBe(200);
});

test('an empty file and HEAD have no body', async () => {
  const { get, send } = await file('');
  expect(await get('/a')).toMatchObject({ status: 200, text: '' });
  expect(await send('HEAD', '/ok')).toMatchObject({ text: '', headers: { 'content-length': '3' } });
});

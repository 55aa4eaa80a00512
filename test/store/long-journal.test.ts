// A long journal keeps its entries in another form, and reuses them. None may show another request's values.
import { expect, test } from 'vitest';
import { seeded } from '../support/random';
import { serve } from '../support/serve';

const FILES = {
  'data/GET/echo.json': { list: [1], ['__proto__']: { own: true } },
  'data/GET/echo.js': 'module.exports = (data, { query }) => ({ ...data, said: query.say });',
  'data/GET/plain.json': { list: [1] },
  'data/GET/plain.js':
    'module.exports = (data, { query }) => ({ ...data, said: query.say, keys: Reflect.ownKeys(data) });',
};

test.each([5000, 300])('with room for %i, each entry holds its own request and reply', async (journalEntries) => {
  const { mock, get } = await serve(FILES, { limits: { journalEntries } });
  const { pick } = seeded(journalEntries);
  const sent = [];
  const held = [];
  for (let count = 1; count <= 1500; count++) {
    const url = `${pick(['/echo', '/plain', '/plain', '/plain'])}?say=${pick(['a', 'a', 'b', '%C3%A9'.repeat(40)])}`;
    sent.push({ url, reply: (await get(url)).text });
    if (count % 700 === 0) held.push([await mock.requests(), sent.slice(-journalEntries)]);
  }
  held.push([await mock.requests(), sent.slice(-journalEntries)]);
  for (const [requests, expected] of held)
    expect(requests.map(({ url, reply }) => ({ url, reply: reply.body }))).toEqual(expected);
});

test('logic gets its data with the very keys of the file', async () => {
  const { get } = await serve(FILES);
  expect((await get('/echo?say=a')).text).toBe('{"list":[1],"__proto__":{"own":true},"said":"a"}');
  expect((await get('/plain')).json).toEqual({ list: [1], keys: ['list'] });
});

import { expect, test } from 'vitest';
import { serve } from '../support/serve';

test('a small file that is saved again is served as it is now, whatever size it has become', async () => {
  const { mock, folder } = await serve({ 'data/GET/page.html': 'one' });
  const read = async () => (await fetch(`${mock.url}/page.html`)).text();
  expect([await read(), await read()]).toEqual(['one', 'one']);
  for (const text of ['two', 'a'.repeat(300_000), '', 'three']) {
    folder.write('data/GET/page.html', text);
    await expect.poll(read).toBe(text);
  }
});

test('a page of a long sorted list follows each change, and only in its own scope', async () => {
  const { mock } = await serve({
    'data/GET/items.json': Array.from({ length: 500 }, (_, at) => ({ id: at + 1, rank: at + 1, kind: 'a' })),
    'data/GET/items.meta.json': { resource: true },
  });
  const other = await mock.scope();
  const top = async ({ url } = mock) =>
    (await (await fetch(`${url}/items?kind=a&_sort=rank&_order=desc&_page=1&_limit=2`)).json()).map(({ id }) => id);
  const send = (method, path, body = undefined) =>
    fetch(mock.url + path, { method, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
  expect(await top()).toEqual([500, 499]);
  await send('PATCH', '/items/7', { rank: 900 });
  expect(await top()).toEqual([7, 500]);
  await send('PATCH', '/items/500', { kind: 'b' });
  expect(await top()).toEqual([7, 499]);
  await send('POST', '/items', { rank: 901, kind: 'a' });
  expect(await top()).toEqual([501, 7]);
  await send('DELETE', '/items/7');
  expect([await top(), await top(other)]).toEqual([
    [501, 499],
    [500, 499],
  ]);
  await mock.reset();
  expect(await top()).toEqual([500, 499]);
});

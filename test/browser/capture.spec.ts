import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect } from '@playwright/test';
import { test } from './dashboard-fixture';

const PAGE = `<!doctype html><title>List</title><link rel="icon" href="data:,"><h1></h1><button>Sign in</button>
  <input aria-label="New"><button>Add</button><ul></ul>
  <script type="module">
    const [signIn, add] = document.querySelectorAll('button');
    const send = (path, body) => fetch(path, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }).then(show);
    signIn.onclick = () => send('/login', { user: 'ada', password: 'correct-horse-1' });
    add.onclick = () => send('/items', { title: document.querySelector('input').value });
    async function show() {
      const [me, items] = [await fetch('/me'), []];
      for (let url = me.ok && '/items'; url; ) {
        const page = await fetch(url);
        items.push(...(await page.json()));
        url = /<(.*)>; rel="next"/.exec(page.headers.get('link'))?.[1];
      }
      document.querySelector('ul').textContent = items.join();
      document.querySelector('h1').textContent = (me.ok ? (await me.json()).name : 'Stranger') + ' ' + items.length;
    }
    show();
  </script>`;

async function backend() {
  const [items, session] = [['a', 'b', 'c'], `session=${Math.random()}${Math.random()}`];
  const server = createServer(async (req, res) => {
    const json = (value, headers = {}, status = 200) =>
      res.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(value));
    const { pathname, searchParams, origin } = new URL(req.url, `http://${req.headers.host}`);
    if (pathname === '/') return res.writeHead(200, { 'content-type': 'text/html' }).end(PAGE);
    if (pathname === '/login') return json({}, { 'set-cookie': `${session}; HttpOnly; Path=/` });
    if (!req.headers.cookie?.includes(session)) return json({}, {}, 401);
    if (pathname === '/me') return json({ name: 'Ada' });
    if (req.method === 'POST')
      return json({ id: items.push(JSON.parse(Buffer.concat(await req.toArray())).title) }, {}, 201);
    const from = Number(searchParams.get('from'));
    json(
      items.slice(from, from + 2),
      from + 2 < items.length ? { link: `<${origin}/items?from=${from + 2}>; rel="next"` } : {},
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, stop: () => server.close().closeAllConnections() };
}

async function clickThrough(page, url) {
  const seen = [];
  const look = async (heading) => {
    await expect(page.getByRole('heading')).toHaveText(heading);
    seen.push(await page.getByRole('list').textContent());
  };
  await page.context().clearCookies();
  await page.goto(url);
  await look('Stranger 0');
  await page.getByText('Sign in').click();
  await look('Ada 3');
  for (const [title, heading] of [
    ['d', 'Ada 4'],
    ['e', 'Ada 5'],
  ]) {
    await page.getByLabel('New').fill(title);
    await page.getByText('Add').click();
    await look(heading);
  }
  return seen;
}

test('a visit that logs in, edits a list and pages through it is the same direct, captured and replayed', async ({
  page,
  serve,
}) => {
  const [first, second] = [await backend(), await backend()];
  const direct = await clickThrough(page, first.url);
  expect(direct).toEqual(['', 'a,b,c', 'a,b,c,d', 'a,b,c,d,e']);
  expect(await clickThrough(page, (await serve({ proxy: second.url, proxyMode: 'capture' })).url)).toEqual(direct);
  for (const each of [first, second]) each.stop();
  expect(await clickThrough(page, (await serve()).url)).toEqual(direct);
});

import { dump } from 'js-yaml';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli';
import { project } from '../support/project';
import { seeded } from '../support/random';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

async function recording(handle, options = {}) {
  const backend = await upstream(handle);
  const server = await serve({}, { proxy: backend.url, proxyMode: 'record', ...options });
  const { folder } = server;
  const written = () =>
    folder
      .files()
      .map((name) => name + folder.read(name))
      .join('\n');
  return { ...server, written, replay: () => serve({}, { mockDir: folder.root }) };
}

const NAMES = ['password', 'AccessToken', 'client_secret', 'apiKey', 'token'];
const graphql = (value) =>
  typeof value === 'string'
    ? JSON.stringify(value)
    : `{${Object.entries(value)
        .map(([key, item]) => `${key}: ${graphql(item)}`)
        .join(', ')}}`;
const xml = (value) =>
  typeof value === 'string'
    ? value.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;')
    : Object.entries(value)
        .map(([key, item]) => `<${key}>${xml(item)}</${key}>`)
        .join('');
const flat = (value) =>
  Object.entries(value).map(([key, item]) => [key, typeof item === 'string' ? item : JSON.stringify(item)]);

/** Each turns fields into text. */
const ENCODINGS = {
  'application/json': (fields) => JSON.stringify(fields),
  'application/x-amz-json-1.1': (fields) => JSON.stringify(fields, undefined, 1),
  'application/x-www-form-urlencoded': (fields) => String(new URLSearchParams(flat(fields))),
  'application/graphql': (fields) => `mutation { go(input: ${graphql(fields)}) { id } }`,
  'application/xml': (fields) => `<root>${xml(fields)}</root>`,
  'application/yaml': (fields) => dump({ kind: 'x', ...fields }, { lineWidth: -1 }),
  'text/plain': (fields) => `see https://a.test/b?${new URLSearchParams(flat(fields))} today`,
};

/** Gives a function from a secret and an ordinary value to a body that holds both, somewhere deep. */
function bodyMaker(random) {
  const types = random.list(1, 3, () => random.pick(Object.keys(ENCODINGS)));
  const [name, isBeneath, depths] = [random.pick(NAMES), random.next() < 0.3, types.map(() => random.int(0, 2))];
  const make = (secret, word) => {
    let value = { [name]: isBeneath ? { access: secret } : secret, note: word };
    for (const [at, type] of types.entries()) {
      for (let depth = 0; depth < depths[at]; depth++) value = { inner: value };
      value = { text: ENCODINGS[type](value) };
    }
    return value.text;
  };
  return { make, headers: { 'content-type': types.at(-1) } };
}

test.each([1, 2, 3, 4])('a secret is in no written byte, and only a credential may differ (seed %i)', async (seed) => {
  const random = seeded(seed);
  const word = () => `w${random.text([...'abcdefghij0123456789'], 11, 20)}`;
  let reply = {};
  const { post, written, replay } = await recording((_request, res) =>
    res.writeHead(200, reply.headers).end(reply.text),
  );
  const made = [];
  for (let run = 0; run < 40; run++) {
    const [sent, got, [secret, other, note, answer]] = [
      bodyMaker(random),
      bodyMaker(random),
      [word(), word(), word(), word()],
    ];
    reply = { headers: got.headers, text: got.make(other, answer) };
    await post(`/r${run}`, sent.make(secret, note), sent.headers);
    made.push({ ...sent, secret, other, note, answer, reply: reply.text });
  }
  const [text, offline] = [written(), await replay()];
  // A pattern may spell a secret out with other characters between its own.
  const letters = text.replace(/[^a-z\d]/g, '');
  for (const [run, { make, headers, secret, other, note, answer, reply }] of made.entries()) {
    expect(letters.includes(secret), make(secret, note)).toBe(false);
    expect(letters.includes(other), reply).toBe(false);
    expect(
      (await offline.post(`/r${run}`, make(word(), note), headers)).text,
      `${make(secret, note)}\n${reply}`,
    ).toContain(answer);
    expect((await offline.post(`/r${run}`, make(secret, word()), headers)).status, make(secret, note)).toBe(404);
  }
});

const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
const jwt = (signature) => `${part({ alg: 'HS256' })}.${part({ sub: 'ada', exp: 1 })}.${signature}`;

test('a logged-in replay works with stand-ins, which parse and grant nothing', async () => {
  const [token, ticket] = [jwt('s'.repeat(43)), 'ticket-0123456789abcdef'];
  const links = ['postgres://ada:hunter2hunter2@db/x', `https://s3.test/a?Signature=${'f'.repeat(40)}`];
  const { post, written, replay } = await recording(({ url }) =>
    url === '/login' ? { data: token, refreshToken: ticket, links } : ['in'],
  );
  const journey = async (send) => {
    const { data, refreshToken } = (await send('/login', {})).json;
    const { json } = await send(`/me?as=${data}`, { proof: refreshToken }, { authorization: `Bearer ${data}` });
    return [JSON.parse(Buffer.from(data.split('.')[1], 'base64url')).sub, json];
  };
  expect(await journey(post)).toEqual(['ada', ['in']]);
  expect(written()).not.toMatch(/sssss|ticket-|hunter2|fffff/);
  expect(await journey((await replay()).post)).toEqual(['ada', ['in']]);
});

test('what only looks like a secret is kept, and tells requests apart', async () => {
  const kept = {
    pass: 41,
    errors: { password: ['is too short'], token: 'Token expired' },
    forgotPassword: 'Forgot?',
    href: '/settings/password',
    logprobs: [{ token: ' understanding', logprob: 0 }],
  };
  const { get, post, replay } = await recording(({ url }) => (url === '/kept' ? kept : [url]));
  const paths = [
    '$skiptoken=page-number-2',
    '$skiptoken=page-number-3',
    'PaginationToken=a1b2c3d4e5',
    'PaginationToken=f6',
    'token=ETH',
    'token=BTC',
  ].map((query) => `/a?${query}`);
  for (const path of paths) await get(path);
  await post('/kept', { password: 'password' });
  const offline = await replay();
  for (const path of paths) expect((await offline.get(path)).json).toEqual([path]);
  expect((await offline.post('/kept', { password: 'other' })).json).toEqual(kept);
});

test("frameworks' own names are found, also in a page, and a login gives no diff", async () => {
  let count = 0;
  const { get, post, written } = await recording(
    ({ url }, res) => {
      const secret = `hidden-value-number-${++count}`;
      const page = `<meta name="csrf-token" content="a${secret}"><input value='b${secret}' name="_csrf"><script type="application/json">{"accessToken":"c${secret}"}</script>`;
      res.setHeader('etag', `"${count}"`);
      return url === '/form'
        ? res.setHeader('content-type', 'text/html').end(page)
        : { tokens: { access: secret }, apiKeys: [`d${secret}`] };
    },
    { proxyMode: 'refresh' },
  );
  const signUp = () => Promise.all([get('/form'), post('/join', { password1: 'hidden-1', _csrf: `hidden-${count}` })]);
  await signUp();
  const before = written();
  await signUp();
  expect([before.includes('hidden'), written()]).toEqual([false, before]);
});

test('check warns of what looks like a live credential, and does not show it', async () => {
  const { root } = project({
    'mocks/data/GET/a.json': `{\n"session": "${jwt('s'.repeat(43))}"\n}`,
    'mocks/data/GET/b.json': [jwt('REDACTED'), 'https://user:password@host/'],
  });
  const { code, output } = await runCli(root, ['check']);
  expect([code, output.match(/^warning.*/gm)]).toEqual([0, [expect.stringMatching(/a.json:2:.*a signed JWT/)]]);
  expect(output).not.toContain('sssss');
});

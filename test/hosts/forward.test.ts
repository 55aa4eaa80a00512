import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { connect as connectTls } from 'node:tls';
import { runInNewContext } from 'node:vm';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { call } from '../support/http';
import { project } from '../support/project';
import { serve } from '../support/serve';

const OFF = { proxy: '*', proxyMode: 'off' };
const FILES = { 'hosts/api.test/GET/who.json': '"api"', 'data/GET/who.json': '"plain"' };

beforeEach(() => {
  vi.stubEnv('MIHAWK_HOME', project().root);
  return () => vi.unstubAllEnvs();
});

async function backend() {
  const seen = [];
  const server = createServer((req, res) => {
    seen.push(req);
    res.setHeader('content-type', 'application/json').end(JSON.stringify({ real: req.url }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { seen, host: `127.0.0.1:${server.address().port}` };
}

async function connectThrough(url, path) {
  const [res, socket] = await once(request(url, { method: 'CONNECT', path, agent: false }).end(), 'connect');
  onTestFinished(() => void socket.destroy());
  return { status: res.statusCode, socket };
}

async function getOver(socket, path) {
  const [res] = await once(request({ path, createConnection: () => socket }).end(), 'response');
  return JSON.parse(Buffer.concat(await res.toArray()).toString());
}

test("both URL forms are answered from the host's folder, then from data", async () => {
  const { get } = await serve(FILES, OFF);
  expect((await get('http://api.test/who')).json).toBe('api');
  expect((await get('http://other.test/who')).json).toBe('plain');
  const inPath = await get('/https://API.test:443/who');
  expect([inPath.json, inPath.headers['content-security-policy']]).toEqual(['api', 'sandbox']);
  expect((await get('/http://me:pw@api.test/who')).status).toBe(400);
});

test('a miss is fetched and recorded under its host', async () => {
  const { host, seen } = await backend();
  const { get, folder } = await serve({}, { proxy: '*', proxyMode: 'record' });
  for (const form of ['', '/']) expect((await get(`${form}http://${host}/a`)).json).toEqual({ real: '/a' });
  expect(seen).toHaveLength(1);
  expect(existsSync(folder.path(`hosts/${host.replace(':', '_')}/GET/a.json`))).toBe(true);
});

test('our own paths belong to the other host, and our token does not reach it', async () => {
  const { host, seen } = await backend();
  const { get } = await serve({}, { proxy: '*', controlToken: 'secret' });
  for (const path of [
    '/__mihawk/',
    '/__mihawk/api/health',
    '/__mihawk/scope/a/b',
    '/__mihawk/proxy.pac',
    '/.cert/ca.crt',
  ])
    expect((await get(`http://${host}${path}`, { authorization: 'Bearer secret' })).json).toEqual({ real: path });
  expect(seen.filter(({ headers }) => headers.authorization)).toEqual([]);
});

test('a foreign page cannot use the URL form', async () => {
  const { host, seen } = await backend();
  const { get } = await serve({}, { proxy: '*' });
  for (const headers of [{ origin: 'https://a.test' }, { 'sec-fetch-site': 'cross-site' }, { host: 'a.test' }])
    expect((await get(`/http://${host}/a`, headers)).status).toBe(403);
  expect(seen).toEqual([]);
});

test('a request for our own address is an ordinary one', async () => {
  const { get, url } = await serve(FILES, { proxy: '*' });
  expect((await get(`${url}/who`)).json).toBe('plain');
  expect((await get(`${url}/missing`)).status).toBe(404);
  expect((await get(`${url}/__mihawk/api/health`)).status).toBe(200);
});

test.each([{}, OFF])('nothing is forwarded with %j', async (options) => {
  const { host, seen } = await backend();
  const { get, url } = await serve({}, { ...options, proxyTunnel: '127.0.0.1' });
  for (const form of ['', '/']) expect((await get(`${form}http://${host}/a`)).status).toBe(404);
  expect((await connectThrough(url, host)).status).toBe(403);
  expect(seen).toEqual([]);
});

test('CONNECT is intercepted with the CA on offer, or as plain HTTP, on scope ports too', async () => {
  const { get, url, mock } = await serve(FILES, OFF);
  const ca = (await get('/.cert/ca.crt')).text;
  expect(ca).toBe(readFileSync(`${process.env.MIHAWK_HOME}/ca.crt`, 'utf8'));
  const secure = async (proxy) =>
    connectTls({ socket: (await connectThrough(proxy, 'api.test:443')).socket, servername: 'api.test', ca });
  const mine = await mock.scope();
  await mine.get('/who', { json: 'mine' });
  expect(await getOver(await secure(url), '/who')).toBe('api');
  expect(await getOver(await secure(mine.url), '/who')).toBe('mine');
  expect((await call(mine.url, 'http://api.test/who')).json).toBe('mine');
  expect(await getOver((await connectThrough(url, 'api.test:80')).socket, '/who')).toBe('api');
  expect((await connectThrough(url, 'api.test:99999')).status).toBe(400);
});

test('a listed host is tunnelled past the mocks, and close() ends every tunnel', async () => {
  const { host } = await backend();
  const { url, mock } = await serve(FILES, { proxy: '*', proxyTunnel: host });
  expect(await getOver((await connectThrough(url, host)).socket, '/who')).toEqual({ real: '/who' });
  const idle = [await connectThrough(url, host), await connectThrough(url, new URL(url).host)];
  const closed = idle.map(({ socket }) => once(socket.resume(), 'close'));
  await mock.close();
  expect(await Promise.all(closed)).toHaveLength(2);
});

test('the PAC file sends all but this machine to us', async () => {
  const { get, url } = await serve({}, OFF);
  const find = runInNewContext(`${(await get('/__mihawk/proxy.pac')).text}; FindProxyForURL`);
  expect([find('', 'api.test'), find('', 'localhost')]).toEqual([`PROXY ${new URL(url).host}`, 'DIRECT']);
});

import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { heldPort } from '../support/port';
import { project } from '../support/project';

test('it prints its URL, routes, broken files and aligned request lines, plainly, and writes nothing', async () => {
  const folder = project({
    'mocks/data/GET/a.json': [1],
    'mocks/data/POST/long.json': [],
    'mocks/data/GET/b.json': '{\n!',
  });
  const before = folder.files();
  const server = await startCli(folder.root);
  await expect.poll(server.output).toMatch(/3 routes in mocks\/[\s\S]*error mocks\/data\/GET\/b.json:2:1/);
  await server.get('/a?x=1');
  await server.post('/long', {});
  const { code, stdout } = await server.stop();
  const lines = stdout.split('\n').filter((line) => line.includes(' ms '));
  expect(lines[0]).toMatch(/^GET +\/a\?x=1 +200 +[\d.]+ ms {2}data\/GET\/a.json$/);
  expect(lines[1].indexOf(' 200 ')).toBe(lines[0].indexOf(' 200 '));
  expect(stdout).not.toContain('\x1b');
  expect([code, folder.files()]).toEqual([0, before]);
});

test('an empty folder stays empty', async () => {
  const folder = project();
  const { stdout } = await (await startCli(folder.root)).stop();
  expect(stdout).toContain('mihawk init');
  expect(folder.files()).toEqual([]);
});

test.each(['pause', 'destroy'])('stdout after %s does not hold the server up', async (method) => {
  const folder = project({
    'mocks/data/GET/a.cjs': 'module.exports = (_, req) => { console.log(req.url); return [1]; };',
  });
  const server = await startCli(folder.root);
  server.child.stdout[method]();
  for (let turn = 0; turn < 100; turn++) expect((await server.get(`/a?${'x'.repeat(20_000)}`)).status).toBe(200);
  server.child.stdout.resume();
});

test.skipIf(process.platform === 'win32')('Ctrl-C ends it although a request hangs and a timer runs', async () => {
  const logic = "module.exports = () => new Promise(() => { setInterval(() => {}, 99); console.log('hanging'); });";
  const server = await startCli(project({ 'mocks/data/GET/a.cjs': logic }).root);
  const request = server.get('/a').catch((error) => error.code);
  await expect.poll(server.output).toMatch('hanging');
  expect([(await server.stop()).code, await request]).toEqual([0, 'ECONNRESET']);
});

test('a busy port is one line', async () => {
  const { port } = await heldPort();
  const { code, output } = await runCli(project().root, ['--host', '127.0.0.1', '-p', `${port}`]);
  expect(code).toBe(1);
  expect(output).toMatch(new RegExp(`^error: Port ${port} is already in use.*\n$`));
});

test('logConfig.ignoreRoutes leaves requests out', async () => {
  const rc = { logConfig: { ignoreRoutes: ['GET /quiet'] } };
  const server = await startCli(project({ '.mihawkrc.json': rc, 'mocks/data/GET/[x].json': [] }).root);
  await server.get('/quiet');
  await server.get('/loud');
  expect((await server.stop()).stdout.match(/\/quiet|\/loud/g)).toEqual(['/loud']);
});

import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import Redis from 'ioredis';
import { expect, onTestFinished } from 'vitest';
import { connect } from '../../../dist/index.js';
import { startCli } from '../../support/cli';
import { client } from '../../support/http';
import { project } from '../../support/project';

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

export async function freePort() {
  const probe = createServer();
  const port = await listening(probe);
  await once(probe.close(), 'close');
  return port;
}

/** A redis-server of this test's own. It keeps what it has acknowledged over `kill` and `start`. */
export async function startRedis(args = []) {
  const [port, { root }] = [await freePort(), project()];
  let child: ChildProcess;
  const kill = async () => {
    if (child.kill('SIGKILL')) await once(child, 'exit');
  };
  const start = async () => {
    const settings = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--dir', root, ...args];
    child = spawn('redis-server', settings.map(String), { stdio: ['ignore', 'pipe', 'inherit'] });
    let output = '';
    child.stdout.on('data', (text) => (output += text));
    await once(child, 'spawn');
    await expect.poll(() => output).toContain('Ready to accept');
  };
  await start();
  onTestFinished(kill);
  const ask = async (...command) => {
    const own = new Redis(port, '127.0.0.1');
    return own.call(...command).finally(() => own.disconnect());
  };
  return { url: `redis://127.0.0.1:${port}`, port, start, kill, ask, signal: (name) => child.kill(name) };
}

/** Sends each request to the next replica. */
async function startBalancer(replicas) {
  let count = 0;
  const server = createServer((req, res) => {
    const target = replicas[count++ % replicas.length].url + req.url;
    const onward = request(target, { method: req.method, headers: req.rawHeaders }, (reply) => {
      res.writeHead(reply.statusCode, reply.rawHeaders).flushHeaders();
      reply.on('error', () => res.destroy()).pipe(res);
    }).on('error', () => res.destroy());
    req.pipe(onward, { end: false });
    req.on('end', () => {
      onward.addTrailers(req.trailers);
      onward.end();
    });
    res.on('close', () => res.writableFinished || onward.destroy());
  });
  const port = await listening(server);
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${port}`;
}

/** Three processes of the built CLI on one Redis. `mock` and the client go through a balancer. */
export async function startReplicas(files = {}, options = {}, redisArgs = []) {
  const [folder, redis] = [project(files), await startRedis(redisArgs)];
  const home = project({ '.mihawkrc.json': { mockDir: folder.root, watch: false, ...options } });
  const add = async (args = []) => {
    const replica = await startCli(home.root, args, { env: { MIHAWK_STORE: redis.url } });
    return { ...replica, mock: await connect(replica.url) };
  };
  const replicas = await Promise.all([add(), add(), add()]);
  const url = await startBalancer(replicas);
  const mock = await connect(url);
  onTestFinished(() => mock.close());
  return { ...client(url), mock, folder, redis, replicas, add };
}

export function times(count, make) {
  return Promise.all(Array.from({ length: count }, (_, index) => make(index)));
}

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import Redis from 'ioredis';
import { applyLoad } from '../client.mjs';
import { dataFile, resource } from '../contenders.mjs';
import { findFreePort } from '../launch.mjs';
import { throughput } from '../measures/throughput.mjs';
import { median, summariseRatios, takeTurns } from '../rounds.mjs';
import { withStage } from '../stage.mjs';

const WRITES = 600;

async function withRedis(work) {
  const port = await findFreePort();
  const child = spawn('redis-server', ['--port', String(port), '--bind', '127.0.0.1', '--save', '']);
  process.once('exit', () => child.kill('SIGKILL'));
  await once(child.stdout, 'data');
  const client = new Redis(port, '127.0.0.1').on('error', () => {});
  let prefixes = 0;
  const shared = (contender) => ({
    ...contender,
    label: `${contender.label} with Redis`,
    files: {
      ...contender.files,
      '.mihawkrc.json': JSON.stringify({ store: `redis://127.0.0.1:${port}?prefix=p${prefixes++}` }),
    },
  });
  try {
    await client.ping();
    return await work(shared, client);
  } finally {
    client.disconnect();
    child.kill('SIGKILL');
  }
}

/** The scripts that Redis has been sent, the commands that it has run, and its CPU in microseconds. */
async function effortOf(client) {
  const info = await client.info('everything');
  const number = (name) => Number(new RegExp(`${name}[:=]([\\d.]+)`).exec(info)?.[1] ?? 0);
  const cpu = 1e6 * (number('used_cpu_sys') + number('used_cpu_user'));
  return [number('cmdstat_evalsha:calls'), number('total_commands_processed'), cpu];
}

const counter = {
  ...dataFile,
  label: 'logic that writes the state',
  files: {
    'mocks/data/GET/users.js': 'module.exports = (data, req, { state }) => { state.n = (state.n ?? 0) + 1; return 1; }',
  },
  expected: 1,
};

const costs = () =>
  withRedis((shared, client) =>
    withStage(async ({ createProject, start }) => {
      const rows = [];
      for (const contender of [dataFile, resource(10_000), counter]) {
        const server = await start(createProject(shared(contender)));
        await applyLoad(server, 3000);
        for (const connections of [32, 1]) {
          const before = await effortOf(client);
          const { replies, perSecond } = await applyLoad(server, 2000, connections);
          const [scripts, commands, cpu] = (await effortOf(client)).map((now, at) => (now - before[at]) / replies);
          rows.push({
            subject: `Redis CPU for a request: ${contender.label}, ${connections} at a time`,
            measured: `${cpu.toFixed(1)} µs`,
            detail: `${scripts.toFixed(2)} round trips, ${commands.toFixed(2)} commands; ${Math.round(perSecond)} req/s`,
          });
        }
        await server.stop();
      }
      return rows;
    }),
  );

/** Two replicas take turns, so that each must also take in the other's write. */
const rowWrites = (rounds) =>
  withRedis((shared) =>
    withStage(async ({ createProject, start }) => {
      const pairs = [];
      for (const count of [100, 10_000]) {
        const contender = shared(resource(count));
        pairs.push([await start(createProject(contender)), await start(createProject(contender))]);
      }
      const rows = [];
      for (const [method, path] of [
        ['PATCH', '/rows/50'],
        ['POST', '/rows'],
      ]) {
        const write = async (pair) => {
          const began = performance.now();
          for (let n = 0; n < WRITES; n++) {
            const init = { method, headers: { 'content-type': 'application/json' }, body: `{"n":${n}}` };
            const reply = await fetch(`http://127.0.0.1:${pair[n % 2].port}${path}`, init);
            const { id } = await reply.json();
            if (!id) throw new Error(`${method} got ${reply.status}`);
            if (method === 'POST' && n % 4 < 3) continue;
            // The short list must stay short.
            for (let made = id - 3; method === 'POST' && made <= id; made++)
              await (await fetch(`http://127.0.0.1:${pair[0].port}/rows/${made}`, { method: 'DELETE' })).text();
          }
          return (performance.now() - began) / WRITES;
        };
        await takeTurns(pairs, 1, write);
        const [few, many] = await takeTurns(pairs, rounds, write);
        rows.push({
          subject: `${method === 'POST' ? 'adding and removing' : 'changing'} a row with Redis: among 10,000 ÷ among 100`,
          ...summariseRatios(many, few),
          detail: `${median(many).toFixed(2)} and ${median(few).toFixed(2)} ms`,
        });
      }
      return rows;
    }),
  );

const rate = (rounds) =>
  withRedis((shared) => throughput({ reference: dataFile, subjects: [shared(dataFile)] })(rounds));
const skipped = () => [{ subject: 'redis-server is not installed', measured: 'skipped' }];

export default spawnSync('redis-server', ['--version']).error ? [skipped] : [rate, costs, rowWrites];

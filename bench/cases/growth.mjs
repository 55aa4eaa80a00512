// What must not grow with what is stored, each at one and at ten times the size.
import { join } from 'node:path';
import { startMihawk } from '../../dist/index.js';
import { repeatRequest } from '../connection.mjs';
import { median, summariseRatios, takeTurns } from '../rounds.mjs';
import { withStage } from '../stage.mjs';

const list = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const rules = (count, pathOf) => ({
  'rules/many.json': JSON.stringify(list(count, (n) => ({ when: { path: pathOf(n) }, reply: {} }))),
});
const GLOBS = [(n) => `/**/thing${n}/*`, (n) => `/api/*/item${n}.{png,jpg}`, (n) => `/api/**/*-kind${n}`];
const rows = (count) => ({
  'data/GET/rows.json': JSON.stringify(
    list(count, (n) => ({ id: n + 1, name: `row ${(n * 7919) % count}`, odd: n % 2 })),
  ),
  'data/GET/rows.meta.json': '{"resource":true}',
});
const dataFiles = (count, folderOf) =>
  Object.fromEntries(list(count, (n) => [`data/GET/${folderOf(n)}/item${n}.json`, '{}']));

async function ask(mock, path, status = 200) {
  const reply = await fetch(mock.url + path);
  await reply.arrayBuffer();
  if (reply.status !== status) throw new Error(`${path} got ${reply.status}`);
}

/** With a client that costs little, where the request does too. */
const quickly = (path) => (mock) => {
  let left = 20;
  return repeatRequest({ port: Number(new URL(mock.url).port), path }, () => --left > 0);
};

let serial = 0;
const creating = {
  options: { autoCreate: true, watch: true, limits: { autoCreatedFiles: 1e6 } },
  act: (mock) => ask(mock, `/api/new${serial++}`),
};
const WORKLOADS = {
  'a miss among rules': {
    size: 10_000,
    files: (count) => rules(count, (n) => `/api/thing${n}/:id`),
    act: (mock) => ask(mock, `/api/thnig${serial++}/7`, 404),
  },
  'a miss among files': {
    size: 10_000,
    files: (count) => dataFiles(count, (n) => `group${Math.floor(n / 100)}`),
    act: (mock) => ask(mock, `/group3/itme${serial++}`, 404),
  },
  '20 requests beside glob rules': {
    size: 3000,
    files: (count) => ({ ...rules(count, (n) => GLOBS[n % 3](n)), 'data/GET/api/v1/users.json': '[]' }),
    act: quickly('/api/v1/users'),
  },
  'adding and removing a rule': {
    size: 9000,
    prepare: (mock, count) => mock.add(list(count, (n) => ({ when: { path: `/thing${n}` }, reply: {} }))),
    act: async (mock) => (await mock.get('/one', {})).remove(),
  },
  'creating a file, a hundred to a folder': {
    size: 10_000,
    files: (count) => dataFiles(count, (n) => `group${Math.floor(n / 100)}`),
    ...creating,
  },
  'creating a file, all in one folder': { size: 10_000, files: (count) => dataFiles(count, () => 'api'), ...creating },
  'verify beside other requests': {
    size: 5000,
    files: () => ({ 'data/ANY/[name].json': '{}' }),
    async prepare(mock, count) {
      let left = count - 1;
      const posted = JSON.stringify(list(20, (n) => ({ n })));
      await repeatRequest({ port: Number(new URL(mock.url).port), path: '/other', posted }, () => --left > 0);
      await ask(mock, '/mine');
    },
    act: (mock) => mock.verify('GET /mine', { times: 1 }),
  },
  '20 pages of a resource': { size: 100_000, files: rows, act: quickly('/rows?_page=3&_limit=20') },
  '20 pages of it, filtered and sorted': { size: 100_000, files: rows, act: quickly('/rows?odd=1&_sort=name&_page=3') },
};

const measure =
  ([name, { size, files = () => ({}), options, prepare, act }]) =>
  (rounds) =>
    withStage(async ({ createProject }) => {
      const mocks = [];
      for (const count of [size / 10, size]) {
        const { folder } = createProject({ files: { 'state.json': '{}', ...files(count) } });
        mocks.push(await startMihawk({ mockDir: join(folder), ...options }));
        await prepare?.(mocks.at(-1), count);
      }
      const turn = async (mock) => {
        const began = performance.now();
        let count = 0;
        for (; count < 3 || performance.now() - began < 60; count++) await act(mock);
        return (performance.now() - began) / count;
      };
      await takeTurns(mocks, 3, turn);
      const [few, many] = await takeTurns(mocks, rounds, turn);
      await Promise.all(mocks.map((mock) => mock.close()));
      const subject = `${name}: ${size.toLocaleString('en')} ÷ ${(size / 10).toLocaleString('en')}`;
      return [
        {
          subject,
          ...summariseRatios(many, few),
          detail: `${median(many).toFixed(2)} and ${median(few).toFixed(2)} ms`,
        },
      ];
    });

export default Object.entries(WORKLOADS).map(measure);

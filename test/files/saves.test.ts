import { renameSync } from 'node:fs';
import { expect, test } from 'vitest';
import { watched } from '../support/reloading';

const A = 'mocks/data/GET/a.json';

test('saves by rename and saves in quick succession end at the last content', async () => {
  const app = await watched({ [A]: { n: 0 } });
  await app.answers('/a', { n: 0 });
  // The first logged save shows that events have taken over from polling.
  const saveAndReadLog = () => {
    app.write(A, { n: 0 });
    return app.output();
  };
  await expect.poll(saveAndReadLog).toContain('changed mocks/data/GET/a.json');
  for (let n = 1; n <= 5; n++) {
    app.write(`${A}.tmp`, { n });
    renameSync(app.path(`${A}.tmp`), app.path(A));
    await app.answers('/a', { n });
  }
  for (let n = 10; n < 40; n += 2) {
    app.write(A, { n });
    await app.get('/a');
    app.write(A, { n: n + 1 });
    await app.answers('/a', { n: n + 1 });
  }
});

test('a branch switch of 500 files drops no request', async () => {
  const ids = [...Array(500).keys()];
  const name = (id) => `mocks/data/GET/d${id % 10}/f${id}.json`;
  const app = await watched({ [A]: [1], ...Object.fromEntries(ids.map((id) => [name(id), ['old']])) });
  for (const id of ids) await app.get(`/d${id % 10}/f${id}`);
  const during = [];
  for (const id of ids) {
    app.remove(name(id));
    app.write(name(id), ['new']);
    if (id % 20 === 0) during.push(await app.get('/a'));
  }
  expect(during.map(({ status }) => status)).toEqual(Array(25).fill(200));
  for (const id of ids) await app.answers(`/d${id % 10}/f${id}`, ['new']);
}, 120_000);

test('meta and logic come, change and go', async () => {
  const app = await watched({ [A]: [1] });
  await app.answers('/a', [1]);
  for (const status of [201, 202]) {
    app.write('mocks/data/GET/a.meta.json', { status });
    await app.hasStatus('/a', status);
  }
  app.write('mocks/data/GET/a.ts', 'export default (data) => [...data, 2];');
  await app.answers('/a', [1, 2]);
  app.remove('mocks/data/GET/a.ts');
  await app.answers('/a', [1]);
});

test.each(['mocks/data/GET/x', 'mocks/data', 'mocks'])('%s can be deleted, made again and edited', async (gone) => {
  const app = await watched({});
  for (let round = 0; round < 3; round++) {
    for (const edit of [1, 2]) {
      app.write('mocks/data/GET/x/y/z.json', [round, edit]);
      await app.answers('/x/y/z', [round, edit]);
    }
    app.remove(gone);
    await app.hasStatus('/x/y/z', 404);
  }
});

test('a directory swapped for another is served and watched', async () => {
  const app = await watched({ [A]: [1], 'next/GET/a.json': [2] });
  app.write(A, [0]);
  await app.answers('/a', [0]);
  renameSync(app.path('mocks/data'), app.path('old'));
  renameSync(app.path('next'), app.path('mocks/data'));
  await app.answers('/a', [2]);
  app.write(A, [3]);
  await app.answers('/a', [3]);
});

test('--no-watch keeps what it has read', async () => {
  const app = await watched({ [A]: [1] }, ['--no-watch']);
  await app.answers('/a', [1]);
  app.write(A, [2]);
  for (let turn = 0; turn < 30; turn++) expect((await app.get('/a')).json).toEqual([1]);
});

test('--no-cache shows data, logic and new files on the very next request', async () => {
  const app = await watched({ [A]: [0] }, ['--no-cache', '--no-watch']);
  for (let n = 1; n < 5; n++) {
    app.write(A, [n]);
    app.write('mocks/data/GET/a.cjs', `module.exports = (data) => [...data, ${n}];`);
    app.write(`mocks/data/GET/d${n}/b.json`, [n]);
    expect([(await app.get('/a')).json, (await app.get(`/d${n}/b`)).json]).toEqual([[n, n], [n]]);
  }
});

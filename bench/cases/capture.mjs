import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { startMihawk } from '../../dist/index.js';
import { withStage } from '../stage.mjs';

const FEW = 300;
const MOST_ROUNDS = 3;

/** Each gives the nth request. Every reply differs, so that every one is saved. */
const VISITS = {
  'many paths': (n) => [`/items/${n}`],
  'one path, many queries': (n) => [`/items?page=${n}`],
  'one path, a write before each read': (n) => ['/items', n % 2 ? { method: 'POST', body: `item ${n}` } : {}],
};

/** From the start of the server to its end, so that nothing is left to write. */
async function timeVisit(options, requestOf, count) {
  const start = performance.now();
  const mock = await startMihawk(options);
  for (let n = 0; n < count; n++) {
    const [path, init] = requestOf(n);
    const reply = await (await fetch(mock.url + path, init)).text();
    if (!reply.includes(`"n": ${n}\n`) && reply !== `{"n":${n}}`) throw new Error(`Request ${n} got ${reply}`);
  }
  await mock.close();
  return performance.now() - start;
}

const captureAndReplay = (requestOf, toHar, count) =>
  withStage(async ({ createProject }) => {
    let n = 0;
    const backend = createServer((_req, res) => res.setHeader('content-type', 'application/json').end(`{"n":${n++}}`));
    await once(backend.listen(0, '127.0.0.1'), 'listening');
    const { folder } = createProject({ files: { 'data/.keep': '' } });
    const options = { mockDir: folder, ...(toHar && { record: { har: join(folder, 'visit.har') } }) };
    const proxy = `http://127.0.0.1:${backend.address().port}`;
    const capturing = await timeVisit({ ...options, proxy, proxyMode: 'capture' }, requestOf, count);
    backend.close().closeAllConnections();
    return { capturing, replaying: await timeVisit(options, requestOf, count) };
  });

const growth = (name, requestOf, toHar) => async (rounds) => {
  const runs = [];
  await captureAndReplay(requestOf, toHar, FEW);
  while (runs.length < Math.min(rounds, MOST_ROUNDS))
    runs.push([await captureAndReplay(requestOf, toHar, FEW), await captureAndReplay(requestOf, toHar, FEW * 10)]);
  return ['capturing', 'replaying'].map((part) => {
    const ratioOf = ([few, many]) => many[part] / few[part];
    const middle = runs.toSorted((a, b) => ratioOf(a) - ratioOf(b))[Math.floor(runs.length / 2)];
    return {
      subject: `${part}, ${toHar ? 'a HAR' : 'the folder'}, ${name}: ${FEW * 10} requests ÷ ${FEW}`,
      value: ratioOf(middle),
      measured: `${ratioOf(middle).toFixed(1)}× (${Math.round(middle[1][part])} ms)`,
      target: { atMost: 13, unit: '×' },
    };
  });
};

export default [false, true].flatMap((toHar) =>
  Object.entries(VISITS).map(([name, requestOf]) => growth(name, requestOf, toHar)),
);

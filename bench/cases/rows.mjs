import { join } from 'node:path';
import { startMihawk } from '../../dist/index.js';
import { withStage } from '../stage.mjs';

const REQUESTS = 2000;
const MOST_ROUNDS = 3;
const json = { headers: { 'content-type': 'application/json' }, body: '{"name":"new"}' };
const KINDS = {
  reading: (id) => [`/rows/${id}`],
  changing: (id) => [`/rows/${id}`, { method: 'PATCH', ...json }],
  adding: () => ['/rows', { method: 'POST', ...json }],
};

const row = { type: 'object', properties: { id: { type: 'integer' }, name: { type: 'string' } } };
const body = { content: { 'application/json': { schema: row } } };
const writing = { requestBody: body, responses: { 200: body } };
const SPEC = JSON.stringify({
  openapi: '3.0.3',
  paths: { '/rows': { post: writing }, '/rows/{id}': { get: { responses: { 200: body } }, patch: writing } },
});

/** Milliseconds for each kind, after a first request of that kind. */
const timeRows = (count, { persistState, stateful }) =>
  withStage(async ({ createProject }) => {
    const rows = JSON.stringify(Array.from({ length: count }, (_, at) => ({ id: at + 1, name: `row ${at}` })));
    const { folder } = createProject({
      files: stateful
        ? { 'api.json': SPEC, 'state.json': `{"/rows":${rows}}` }
        : { 'data/GET/rows.json': rows, 'data/GET/rows.meta.json': '{"resource":true}' },
    });
    const mock = await startMihawk({
      mockDir: folder,
      persistState,
      ...(stateful && { openapi: join(folder, 'api.json'), stateful }),
    });
    const times = {};
    for (const [kind, requestOf] of Object.entries(KINDS)) {
      let start;
      for (let n = 0; n <= REQUESTS; n++) {
        const [path, init] = requestOf(1 + ((n * 7919) % count));
        const reply = await fetch(mock.url + path, init);
        if (!(await reply.json()).id) throw new Error(`${kind} got ${reply.status}`);
        start ??= performance.now();
      }
      times[kind] = performance.now() - start;
    }
    await mock.close();
    return times;
  });

const growth = (options) => async (rounds) => {
  const runs = [];
  await timeRows(100, options);
  while (runs.length < Math.min(rounds, MOST_ROUNDS))
    runs.push([await timeRows(100, options), await timeRows(100_000, options)]);
  return Object.keys(KINDS).map((kind) => {
    const value = runs.map(([few, many]) => many[kind] / few[kind]).sort((a, b) => a - b)[Math.floor(runs.length / 2)];
    const subject = `${kind} a row${Object.keys(options)
      .map((key) => `, with ${key}`)
      .join('')}: among 100,000 ÷ among 100`;
    return { subject, value, measured: `${value.toFixed(2)}×`, target: { atMost: 1.5, unit: '×' } };
  });
};

export default [{}, { persistState: true }, { stateful: true }, { stateful: true, persistState: true }].map(growth);

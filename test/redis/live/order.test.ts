import { expect, test } from 'vitest';
import { project } from '../../support/project';
import { serve } from '../../support/serve';
import { startReplicas, times } from './cluster';

const TURNS = [1, 2, 3, 4, 5, 6, 7, 8, 9];

test('concurrent requests each get a turn of their own', async () => {
  const files = TURNS.slice(1).flatMap((turn) => [
    [`data/GET/job~${turn}.json`, turn],
    [`data/GET/job~${turn}.meta.json`, { when: { turn } }],
  ]);
  const { get } = await startReplicas({ 'data/GET/job.json': 1, ...Object.fromEntries(files) });
  const replies = (await times(9, () => get('/job'))).sort((a, b) => a.json - b.json);
  expect(replies.map(({ json }) => json)).toEqual(TURNS);
  expect(replies[8].source).toContain('job~9');
});

test('a stateful spec gives no id twice, after a delete or in the lists of different parents', async () => {
  const json = (schema) => ({ content: { 'application/json': { schema } } });
  const row = { properties: { id: { type: 'integer' } } };
  const list = {
    get: { responses: { 200: json({ type: 'array', items: row }) } },
    post: { requestBody: json(row), responses: { 201: json(row) } },
  };
  const item = { get: { responses: { 200: json(row) } }, delete: { responses: { 204: {} } } };
  const paths = { '/pets': list, '/pets/{id}': item, '/pets/{id}/toys': list, '/pets/{id}/toys/{toyId}': item };
  const options = { openapi: project({ 'api.json': { openapi: '3.0.3', paths } }).path('api.json'), stateful: true };
  const idsFrom = async ({ post, send, mock }) => {
    const ids = [];
    for (let n = 0; n < 8; n++) {
      if (n === 6) await mock.setState({});
      const { id } = (await post('/pets', {})).json;
      ids.push(id, (await post(`/pets/${id}/toys`, {})).json.id);
      await send('DELETE', `/pets/${id}`);
      ids.push((await post(`/pets/${(n % 2) + 1}/toys`, {})).json.id);
    }
    return ids;
  };
  expect(await idsFrom(await startReplicas({}, options))).toEqual(await idsFrom(await serve({}, options)));
});

test('concurrent requests each get a turn of their own from a captured HAR', async () => {
  const entries = TURNS.map((turn) => ({
    request: { method: 'GET', url: 'http://api.test/job', headers: [] },
    response: { status: 200, headers: [], content: { mimeType: 'application/json', text: String(turn) } },
    _when: { path: '/job', ...(turn > 1 && { turn }) },
  }));
  const { get } = await startReplicas(
    {},
    { har: project({ 'a.har': JSON.stringify({ log: { entries } }) }).path('a.har') },
  );
  expect((await times(9, () => get('/job'))).map(({ json }) => json).sort()).toEqual(TURNS);
});

test('odd keys in the state reach every replica as they are', async () => {
  const { mock, replicas } = await startReplicas();
  const text = '{"__proto__":{"a":1},"":[1],"a]1":[2],"\\ud800":["\\ud800"],"constructor":null,"types":{"types":1}}';
  await mock.setState(JSON.parse(text));
  const sorted = (state) => Object.entries(state).sort(([a], [b]) => (a < b ? -1 : 1));
  for (const replica of replicas) expect(sorted(await replica.mock.state())).toEqual(sorted(JSON.parse(text)));
});

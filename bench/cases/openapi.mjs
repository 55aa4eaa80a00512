import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataFile } from '../contenders.mjs';
import { canReadMemory, memoryOf } from '../memory.mjs';
import { median, summarise } from '../rounds.mjs';
import { withStage } from '../stage.mjs';

const COUNT = 1000;

/** About 5 MB: an operation and a schema for each number, every schema referring to five others. */
function largeSpec() {
  const ref = (n) => ({ $ref: `#/components/schemas/S${n % COUNT}` });
  const each = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, n) => make(n)));
  const field = (n) => [
    `field${n}`,
    { type: n % 2 ? 'string' : 'integer', description: 'What this field holds. '.repeat(5) },
  ];
  const schema = (n) => ({
    type: 'object',
    required: ['field0', 'link0'],
    properties: {
      ...each(28, field),
      ...each(5, (k) => [`link${k}`, { type: 'array', items: ref(n * 7 + k * 131 + 1) }]),
    },
  });
  const operation = (n) => ({ get: { responses: { 200: { content: { 'application/json': { schema: ref(n) } } } } } });
  const components = { schemas: each(COUNT, (n) => [`S${n}`, schema(n)]) };
  return JSON.stringify({
    openapi: '3.0.3',
    paths: each(COUNT, (n) => [`/things${n}/{id}`, operation(n)]),
    components,
  });
}

const firstReply = (rounds) =>
  withStage(async ({ createProject, start }) => {
    const text = largeSpec();
    const files = { '.mihawkrc.json': '{"openapi": "api.json", "validate": true}', 'api.json': text };
    const expected = (body) => Number.isInteger(body.field0);
    const [plain, large] = [
      createProject(dataFile),
      createProject({ ...dataFile, label: 'a large spec', files, path: '/things500/1', expected }),
    ];
    const results = [];
    for (let round = 0; round < rounds; round++) {
      const bare = await start(plain);
      await bare.stop();
      const began = performance.now();
      JSON.parse(readFileSync(join(large.folder, 'api.json'), 'utf8'));
      const baseline = performance.now() - began + bare.startMs;
      const server = await start(large);
      results.push({ baseline, took: server.startMs, peak: canReadMemory ? memoryOf(server).peak : Number.NaN });
      await server.stop();
    }
    const middle = (key) => Math.round(median(results.map((result) => result[key])));
    return [
      {
        subject: `first reply from a ${(text.length / 1e6).toFixed(1)} MB spec ÷ parsing it plus our start`,
        target: { atMost: 10 },
        ...summarise(
          results.map(({ took, baseline }) => took / baseline),
          2,
          '×',
        ),
        detail: `${middle('took')} and ${middle('baseline')} ms`,
      },
      {
        subject: 'peak memory for that',
        target: { atMost: 400, unit: ' MB' },
        ...summarise(
          results.map(({ peak }) => peak),
          0,
          ' MB',
        ),
      },
    ];
  });

export default [firstReply];

import { createHash, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { serve } from '../support/serve';

const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

test('a large upload is whole in its buffer and its file, and logic can keep it for a later request', async () => {
  const { mock } = await serve({
    'kept.js': 'module.exports = {};',
    'data/POST/upload.js': `const { createHash } = require('node:crypto');
      const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');
      module.exports = (_, { body, files: { big, small } }) => {
        require('../../kept.js').file = big;
        const onDisk = require('node:fs').readFileSync(big.filepath);
        return { body, path: big.filepath, size: big.size, digests: [onDisk, small.buffer].map(digest) };
      };`,
    'data/GET/download.js': `module.exports = () => require('../../kept.js').file.buffer;`,
  });
  const [big, small] = [randomBytes(3_000_001), randomBytes(100)];
  const form = new FormData();
  form.append('big', new Blob([big]), 'big.bin');
  form.append('title', 'é');
  form.append('small', new Blob([small]), 'small.bin');
  const reply = await (await fetch(`${mock.url}/upload`, { method: 'POST', body: form })).json();
  expect(reply).toMatchObject({ body: { title: 'é' }, size: big.length, digests: [big, small].map(digest) });
  await expect.poll(() => existsSync(reply.path)).toBe(false);
  expect(digest(await (await fetch(`${mock.url}/download`)).bytes())).toBe(digest(big));
});

test('bodies that do not fit in memory together take turns, and all are answered', async () => {
  const logic = `let [now, most] = [0, 0];
    module.exports = async (_, req) => {
      most = Math.max(most, ++now);
      await new Promise(setImmediate);
      now--;
      return { most, length: req.body.text.length };
    };`;
  const { mock } = await serve({ 'data/POST/count.js': logic }, { limits: { bodiesInFlightBytes: 3_000_000 } });
  const body = JSON.stringify({ text: 'a'.repeat(2_000_000) });
  const ask = async () =>
    (
      await fetch(`${mock.url}/count`, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
    ).json();
  expect(await Promise.all([1, 2, 3, 4, 5].map(ask))).toEqual(Array(5).fill({ most: 1, length: 2_000_000 }));
});

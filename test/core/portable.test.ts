import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { CORE_FILES, CORE_JOURNEYS, walk } from '../support/contract';

const options = { bundle: true, platform: 'browser', write: false, logLevel: 'silent' };

async function start(isRemote) {
  const { outputFiles } = await build({
    ...options,
    entryPoints: [join(import.meta.dirname, 'bare-host.ts')],
    globalName: 'host',
  });
  // What a page has, and neither `process`, `Buffer` nor `require`.
  const page = { URL, URLSearchParams, TextDecoder, TextEncoder, atob, setTimeout, clearTimeout };
  return runInNewContext(
    `${outputFiles[0].text}; host.startBareHost(${JSON.stringify(CORE_FILES)}, ${isRemote})`,
    page,
  );
}

test('every file of the core bundles for a browser, with no polyfill', async () => {
  const entryPoints = [join(import.meta.dirname, '../../src/core/**/*.ts').replaceAll('\\', '/')];
  const { warnings, outputFiles } = await build({
    ...options,
    entryPoints,
    outdir: 'out',
    format: 'esm',
    splitting: true,
  });
  expect([warnings, outputFiles.length > 40]).toEqual([[], true]);
});

describe.each([false, true])('with no Node, and a store that waits: %s', (isRemote) => {
  test.each(Object.entries(CORE_JOURNEYS))('it serves %s', async (_name, steps) =>
    walk(steps, (await start(isRemote)).ask, expect),
  );

  test('finding uses nothing up, and requests that come together cannot overdraw times', async () => {
    const { ask, why } = await start(isRemote);
    for (let count = 0; count < 5; count++) expect((await why('/jobs/1'))[0]).toContain('first rule that matches');
    const replies = await Promise.all(Array.from({ length: 6 }, () => ask('/jobs/1')));
    expect(replies.map(({ text }) => text)).toEqual(['queued', 'done', 'done', 'gone', 'gone', 'gone']);
  });

  test('a miss is a value', async () => {
    const missed = {
      kind: 'missed',
      explanation: { create: 'data/GET/user.json', nearest: expect.arrayContaining(['data/GET/users.json']) },
    };
    expect(await (await start(isRemote)).ask('/user')).toMatchObject(missed);
  });
});

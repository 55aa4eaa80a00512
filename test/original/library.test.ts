import { expect, test } from 'vitest';
import { launch } from '../support/cli';
import { call } from '../support/http';
import { project } from '../support/project';

const ENTRY = new URL('../../dist/index', import.meta.url);

test.each([
  ['require', `(await import('node:module')).createRequire('${ENTRY}')('./index.js').default`],
  ['import', `(await import('${ENTRY}.mjs')).default`],
])('the default export serves through %s, and destory lets the process end', async (_, start) => {
  const folder = project({
    'mocks/data/GET/a.cjs': 'module.exports = () => { setTimeout(globalThis.stop, 50); return [1]; };',
    'main.mjs': `globalThis.stop = (await (${start})({ host: '127.0.0.1', port: '0' })).destory;`,
  });
  const { output, ended } = launch(folder.root, [], { bin: folder.path('main.mjs') });
  await expect.poll(output).toMatch(/Local/);
  expect((await call(/Local\s+(\S+)/.exec(output())[1], '/a')).json).toEqual([1]);
  expect((await ended).code).toBe(0);
});

import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { validateConfig, validateRule } from '../../dist/index.js';
import { client } from '../support/http';
import { project } from '../support/project';
import { serve } from '../support/serve';

test('rules and configs are validated without starting', () => {
  expect([validateRule({ reply: () => 1 }), validateConfig({ port: 1 })]).toEqual([[], []]);
  expect(validateRule({ reply: { json: 1, text: '' } })).toEqual(['"reply" may have one body, but has json and text.']);
  expect(validateConfig({ prot: 1 })[0]).toContain('Did you mean "port"?');
  expect(validateConfig({ port: -1 })[0]).toContain('"port" must be');
});

test('stop and start keep the URLs and the rules', async () => {
  const { mock, get } = await serve();
  const scope = await mock.scope();
  await scope.get('/a', { text: 'kept' });
  await mock.stop();
  await expect(get('/a')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  await mock.start();
  expect([(await get('/a')).status, (await client(scope.url).get('/a')).text]).toEqual([404, 'kept']);
});

test('reconfigure replaces the whole config or none of it, beside another server', async () => {
  const first = await serve({ 'data/GET/a.json': 1 }, { fallback: { status: 501 } });
  const second = await serve({ 'data/GET/a.json': 2 });
  await expect(first.mock.reconfigure({ mockDir: second.folder.root, scenario: 'none' })).rejects.toThrow(
    'Unknown scenario',
  );
  await expect(first.mock.reconfigure({ port: Number(new URL(second.url).port) })).rejects.toThrow('in use');
  expect((await first.get('/a')).json).toBe(1);
  await first.mock.reconfigure({ mockDir: second.folder.root });
  expect([(await first.get('/a')).json, (await first.get('/b')).status, await second.mock.requests()]).toEqual([
    2,
    404,
    [],
  ]);
});

test('close leaves no handle open and prints nothing, whatever is under way', async () => {
  const script = `
    const { startMihawk, connect } = require(${JSON.stringify(join(import.meta.dirname, '../../dist'))});
    (async () => {
      const mock = await startMihawk({ watch: true });
      const [remote, scope] = [await connect(mock.url), await mock.scope()];
      await remote.on('request', () => {});
      await mock.add([{ when: { path: '/hang' }, reply: { fault: 'hang' } }, { when: { path: '/slow' }, reply: { delay: 1e7 } }]);
      await scope.breakpoint('/paused');
      const failing = [mock.url + '/hang', mock.url + '/slow', scope.url + '/paused'].map((url) => fetch(url));
      const settled = Promise.allSettled([...failing, remote.waitFor('/never', { timeout: 1e7 }), mock.waitFor('/never', { timeout: 1e7 })]);
      await Promise.all([fetch(mock.url + '/ts'), mock.waitFor('/hang'), mock.waitFor('/slow'), scope.waitFor('/paused')]);
      await mock.close();
      console.log((await settled).map(({ status }) => status).join());
    })();`;
  const { root } = project({ 'main.cjs': script, 'mocks/data/GET/ts.ts': 'export default (): number => 1' });
  expect(await promisify(execFile)(process.execPath, ['main.cjs'], { cwd: root })).toEqual({
    stdout: `${Array(5).fill('rejected')}\n`,
    stderr: '',
  });
});

import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CHECKOUT, node } from '../package/install';

import { linkedProject } from '../support/linked';

const run = (cwd, ...flags) =>
  node(cwd, [join(CHECKOUT, 'node_modules/jest/bin/jest.js'), '--json', '--no-watchman', ...flags]);

it('startMihawk works under Jest, from CommonJS, with TypeScript logic', async () => {
  const output = await run(join(import.meta.dirname, 'jest-example'));
  expect(JSON.parse(output)).toMatchObject({ success: true, numPassedTests: 2 });
}, 90_000);

it('the example tests a React component under jsdom', async () => {
  expect(JSON.parse(await run(join(CHECKOUT, 'examples/jest')))).toMatchObject({ success: true, numPassedTests: 2 });
}, 90_000);

it.each([
  ['node', 3],
  ['jsdom', 4],
])(
  'interception works under %s, with fake timers and bodies of its own kinds',
  async (environment, count) => {
    const { root } = linkedProject({
      'package.json': { jest: { transform: {} } },
      'mocks/data/POST/echo.ts': 'export default (_: unknown, req: any) => [req.body, Object.keys(req.files)]',
      'a.test.js': `
      const { startMihawk } = require('mihawk');
      const { intercept } = require('mihawk/intercept');
      const url = 'https://api.example.test';
      let mock, interception;
      beforeAll(async () => { interception = await intercept((mock = await startMihawk()), { hosts: [/test$/, 'localhost'] }); });
      afterAll(() => (interception.restore(), mock.close()));
      test('fake timers', async () => {
        jest.useFakeTimers();
        await mock.get({ path: /late/ }, async () => ({ at: new Date(0) }), { title: 'late' });
        await mock.get('/slow', { json: [1], delay: 20 });
        const [slow] = await Promise.all([fetch(url + '/slow'), mock.waitFor('GET /slow')]);
        expect([await slow.json(), jest.getTimerCount()]).toEqual([[1], 0]);
        expect(await (await fetch(url + '/late')).json()).toEqual({ at: '1970-01-01T00:00:00.000Z' });
        jest.useRealTimers();
      });
      test('bodies', async () => {
        const post = async (body) => (await fetch(url + '/echo', { method: 'POST', body })).json();
        const form = new FormData();
        form.append('a', '1');
        form.append('photo', new Blob(['x']), 'x.txt');
        expect([await post(form), await post(new URLSearchParams('b=2'))]).toEqual([[{ a: '1' }, ['photo']], [{ b: '2' }, []]]);
      });
      test('misses and aborts', async () => {
        await expect(fetch(url + '/none')).rejects.toThrow('no mock');
        await mock.get('/hang', { fault: 'hang' });
        const control = new AbortController();
        const hung = fetch(url + '/hang', { signal: control.signal }).catch(({ name }) => name);
        await mock.waitFor('GET /hang');
        control.abort();
        expect(await hung).toBe('AbortError');
      });
      if (typeof document === 'object') test('XHR', async () => {
        const request = new XMLHttpRequest();
        request.open('GET', '/slow');
        await new Promise((resolve) => Object.assign(request, { onloadend: resolve }).send());
        expect(request.responseText).toBe('[1]');
      });`,
    });
    const given = environment === 'node' ? environment : join(CHECKOUT, 'node_modules/jest-environment-jsdom');
    expect(JSON.parse(await run(root, '--env', given))).toMatchObject({ success: true, numPassedTests: count });
  },
  90_000,
);

import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { project } from '../support/project';
import { serve } from '../support/serve';

// A dev server that compiles a page is held like this. Here localhost has both families, whatever the machine says.
const BUSY = `
    const dns = require('node:dns');
  const { lookup } = dns;
  const both = [{ address: '127.0.0.1', family: 4 }, { address: '::1', family: 6 }];
  dns.lookup = (name, ...given) => name === 'localhost' ? setImmediate(given.at(-1), null, both) : lookup(name, ...given);
  const hold = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
  const { emit } = require('node:net').Socket.prototype;
  require('node:net').Socket.prototype.emit = function (name, ...given) {
    if (name === 'connectionAttempt') process.nextTick(hold);
    return emit.call(this, name, ...given);
  };
  const mihawk = require(${JSON.stringify(resolve('dist/index.js'))});
  const { TARGET } = process.env;
  const main = async () => `;

test.each([
  [
    'a caught call',
    `{ process.env.MIHAWK_URL = TARGET;
       require(${JSON.stringify(resolve('dist/hosts/register.js'))});
       await new Promise(setImmediate);
       return (await fetch('https://api.example.test/me')).text(); }`,
  ],
  ['control', `(await (await mihawk.connect(TARGET)).requests()) && 'Ada'`],
  ['the proxy', `(await fetch((await mihawk.startMihawk({ mockDir: '.', proxy: TARGET })).url + '/me')).text()`],
])('%s reaches localhost although its process is held while it connects', async (_name, code) => {
  const { mock } = await serve({ 'data/GET/me.json': '"Ada"' });
  const { root } = project({ 'app.cjs': `${BUSY}${code};\nmain().then(console.log).then(() => process.exit());` });
  const env = { ...process.env, TARGET: mock.url.replace('127.0.0.1', 'localhost') };
  const { stdout } = await promisify(execFile)(process.execPath, ['app.cjs'], { cwd: root, env });
  expect(stdout).toMatch(/^"?Ada"?\n$/);
});

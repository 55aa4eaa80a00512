// Runs the Playwright tests of the Vite and Next.js examples; Next.js under `next dev` and under `next start`.
import { once } from 'node:events';
import { existsSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { resolve } from 'node:path';
import spawn from 'cross-spawn';

function run(example, command, args, env) {
  const { status } = spawn.sync(command, args, {
    cwd: resolve('examples', example),
    stdio: 'inherit',
    env: { ...process.env, NEXT_TELEMETRY_DISABLED: '1', ...env },
  });
  if (status !== 0) process.exit(1);
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return String(port);
}

async function test(example, env) {
  const args = [
    resolve('node_modules/@playwright/test/cli.js'),
    'test',
    '-c',
    resolve('test/browser/example.config.ts'),
  ];
  run(example, process.execPath, args, { PORT: await freePort(), ...env });
}

await test('vite');
if (!existsSync('examples/next/node_modules/next')) run('next', 'npm', ['ci', '--no-audit', '--no-fund']);
// A link, so that the example has the build that was just made, and the same Playwright as the runner.
if (!existsSync('examples/next/node_modules/mihawk'))
  symlinkSync(resolve('.'), 'examples/next/node_modules/mihawk', 'junction');
await test('next', { CI: '' });
await test('next', { CI: '1' });

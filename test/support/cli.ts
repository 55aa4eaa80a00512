import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { client } from './http';

export const BIN = join(import.meta.dirname, '..', '..', 'bin', 'mihawk.js');

export function launch(cwd, args, { env = {}, bin = BIN } = {}) {
  const child = spawn(process.execPath, [bin, ...args], {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (seen[name] += text));
  const ended = once(child, 'close').then(([code]) => ({ code, ...seen, output: seen.stdout + seen.stderr }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  return { child, ended, output: () => seen.stdout + seen.stderr };
}

/** Runs the built CLI to its end. */
export function runCli(cwd, args, options = {}) {
  return launch(cwd, args, options).ended;
}

/** Starts the built CLI as a server on loopback and a free port. */
export async function startCli(cwd, args = [], options = {}) {
  const server = launch(cwd, ['--host', '127.0.0.1', '--port', '0', ...args], options);
  await expect.poll(server.output).toMatch(/Local\s+https?:/);
  const url = /Local\s+([^\s\\]+)/.exec(server.output())[1];
  const stop = (signal = 'SIGINT') => {
    server.child.kill(signal);
    return server.ended;
  };
  return { ...server, ...client(url), stop };
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { checkJson, fetchBody } from './client.mjs';

const START_LIMIT_MS = 30_000;

export async function findFreePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

async function awaitFirstBody(child, address) {
  const deadline = performance.now() + START_LIMIT_MS;
  while (performance.now() < deadline) {
    const ending = child.exitCode ?? child.signalCode;
    if (ending !== null) throw new Error(`It exited (${ending}) before its first reply`);
    try {
      return await fetchBody(address);
    } catch (error) {
      if (error.code !== 'ECONNREFUSED') throw error;
    }
    await pause(2);
  }
  throw new Error(`It did not listen within ${START_LIMIT_MS} ms`);
}

/** Starts a project's server and resolves once it has given the expected reply. */
export async function launch(
  { label, script, command, folder, logFile, path, posted, expected, headerSets, env },
  onSpawn,
) {
  const port = await findFreePort();
  const log = openSync(logFile, 'w');
  const began = performance.now();
  const [program, ...words] = command?.(String(port)) ?? [
    process.execPath,
    script,
    '--host',
    '127.0.0.1',
    '--port',
    String(port),
  ];
  const child = spawn(program, words, {
    cwd: folder,
    env: { ...process.env, ...env?.(folder) },
    stdio: ['ignore', log, log],
  });
  closeSync(log);
  onSpawn(child);
  const exited = once(child, 'exit');

  async function stop(signal = 'SIGKILL') {
    child.kill(signal);
    await exited;
  }

  try {
    const firstBody = await awaitFirstBody(child, { port, path, posted });
    const startMs = performance.now() - began;
    if (!Buffer.isBuffer(expected)) checkJson(firstBody, expected);
    else if (!expected.equals(firstBody)) throw new Error(`Got the body ${firstBody}`);
    return { pid: child.pid, port, path, posted, headerSets, firstBody, startMs, stop };
  } catch (error) {
    throw new Error(`${label}: ${error.message}\n${readFileSync(logFile, 'utf8').slice(-2000)}`, { cause: error });
  }
}

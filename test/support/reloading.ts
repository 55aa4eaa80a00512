import { expect } from 'vitest';
import { startCli } from './cli';
import { project } from './project';

/** The CLI serving a temp project. `answers` waits until a path gives that JSON, `prints` until the log has that text. */
export async function watched(files, args = []) {
  const folder = project(files);
  const server = await startCli(folder.root, ['--no-auto-create', ...args]);
  return {
    ...folder,
    ...server,
    answers: (path, json) => expect.poll(async () => (await server.get(path)).json).toEqual(json),
    hasStatus: (path, status) => expect.poll(async () => (await server.get(path)).status).toBe(status),
    prints: (text) => expect.poll(server.output).toMatch(text),
  };
}

import { onTestFinished } from 'vitest';
import { startMihawk } from '../../dist/index.js';
import { client } from './http';
import { project } from './project';

/** The built library, serving a temp mocks folder that holds these files. */
export async function serve(files = {}, options = {}) {
  const folder = project(files);
  const mock = await startMihawk({ mockDir: folder.root, ...options });
  onTestFinished(() => mock.close());
  return { mock, folder, ...client(mock.url) };
}

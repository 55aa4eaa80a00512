import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { launch } from './launch.mjs';

/** Gives `work` a temporary folder and a way to start servers in it; neither outlives the call, or this process. */
export async function withStage(work) {
  const root = mkdtempSync(join(tmpdir(), 'mihawk-bench-'));
  const servers = [];
  let projects = 0;

  function createProject(contender) {
    const folder = join(root, String(projects++));
    for (const [name, text] of Object.entries(contender.files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    // Outside the project, where a file watcher cannot be woken by it.
    return { ...contender, folder, logFile: `${folder}.log` };
  }

  function clear() {
    for (const server of servers) server.kill('SIGKILL');
    rmSync(root, { recursive: true, force: true, maxRetries: 5 });
  }

  process.once('exit', clear);
  try {
    return await work({ createProject, start: (project) => launch(project, (child) => servers.push(child)) });
  } finally {
    process.off('exit', clear);
    clear();
  }
}

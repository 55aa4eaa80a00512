import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { checkJson, fetchBody, holdsJson } from '../client.mjs';
import { dataFile, logicFile } from '../contenders.mjs';
import { summarise } from '../rounds.mjs';
import { withStage } from '../stage.mjs';

const RELOAD_LIMIT_MS = 10_000;
// Watchers merge saves that come close together; a person's do not.
const BETWEEN_SAVES_MS = 300;

export const dataEdit = (revision) => ({
  text: JSON.stringify({ ...dataFile.expected, revision }),
  expected: { ...dataFile.expected, revision },
});

export const logicEdit = (revision) => ({
  text: `export default (data, req) => ({ ...data, page: req.query.page ?? 1, revision: ${revision} });\n`,
  expected: { ...logicFile.expected, revision },
});

/** Until the new reply comes, only the old one will do. */
export async function awaitChange(server, before, after) {
  const deadline = performance.now() + RELOAD_LIMIT_MS;
  while (performance.now() < deadline) {
    const body = await fetchBody(server);
    if (holdsJson(body, after)) return body;
    checkJson(body, before);
    await pause(1);
  }
  throw new Error(`A saved file was not served within ${RELOAD_LIMIT_MS} ms`);
}

/** Time from saving `file` to the new reply. `edit(revision)` gives the `text` to save and the JSON then `expected`. */
export function reloadTime({ subject, file, edit }) {
  return (rounds) =>
    withStage(async ({ createProject, start }) => {
      const project = createProject(subject);
      const server = await start(project);
      const times = [];
      let before = subject.expected;
      // Revision 0 is the warm-up.
      for (let revision = 0; revision <= rounds; revision++) {
        const { text, expected } = edit(revision);
        await pause(BETWEEN_SAVES_MS);
        const began = performance.now();
        writeFileSync(join(project.folder, file), text);
        await awaitChange(server, before, expected);
        if (revision > 0) times.push(performance.now() - began);
        before = expected;
      }
      return [
        {
          subject: `save to new reply: ${subject.label}`,
          target: { atMost: 100, unit: ' ms' },
          ...summarise(times, 1, ' ms'),
        },
      ];
    });
}

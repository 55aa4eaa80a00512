import type { Command } from 'commander';
import { checkFolder } from '../folder/check';
import { listRoutes } from '../folder/listing';
import { requireFolder } from '../server/start';
import { counted, print } from './print';
import { openProject } from './project';

export function run(command: Command): number {
  const { folder } = openProject(command);
  if (!folder.config.rules) requireFolder(folder.config.mockDir);
  // A broken helper is met once for every file that imports it.
  const findings = [
    ...new Map([...checkFolder(folder)].flat().map((found) => [found.problem.message, found])).values(),
  ];
  for (const { level, problem } of findings) print(`${level.padEnd(7)} ${problem.message}`);
  const errors = findings.filter(({ level }) => level === 'error').length;
  const routes = counted([...listRoutes(folder)].length, 'route');
  print(
    `${findings.length > 0 ? '\n' : ''}Checked ${routes}: ${errors === 0 ? 'no errors' : counted(errors, 'error')}.`.trimStart(),
  );
  return errors === 0 ? 0 : 1;
}

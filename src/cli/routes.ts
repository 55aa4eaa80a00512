import type { Command } from 'commander';
import { describeRoutes } from '../folder/describe';
import { requireFolder } from '../server/start';
import { print, printTable } from './print';
import { openProject } from './project';

export function run(command: Command): number {
  const { folder } = openProject(command);
  requireFolder(folder.config.mockDir);
  const routes = describeRoutes(folder);
  if (command.opts().json) console.log(JSON.stringify(routes, undefined, 2));
  else if (routes.length === 0) print('No routes yet. Create one with: mihawk new "GET /users"');
  else {
    printTable(
      routes.map(({ method, host = '', path, source, logic, kind }) => [
        method,
        host + path,
        kind === 'alias' ? `→ ${source}` : source + (logic && logic !== source ? ` + ${logic.split('.').at(-1)}` : ''),
      ]),
    );
  }
  return 0;
}

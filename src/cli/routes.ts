import type { Command } from 'commander';
import { knownScenarios } from '../core/routes/scenarios';
import { describeRoutes, type RouteInfo } from '../folder/describe';
import { requireFolder } from '../hosts/port/start';
import { print, printTable } from './print';
import { openProject } from './project';

export function run(command: Command): number {
  const { folder, config } = openProject(command);
  if (!config.rules) requireFolder(config.mockDir);
  const routes = describeRoutes(folder);
  if (command.opts().json) console.log(JSON.stringify(routes, undefined, 2));
  else if (routes.length === 0) print('No routes yet. Create one with: mihawk new "GET /users"');
  else {
    printTable(
      routes.map((route) => [route.method, (route.host ?? '') + route.path, sourceText(route), remarks(route)]),
    );
    const scenarios = knownScenarios(folder);
    if (scenarios.length > 0) print('', `Scenarios: ${scenarios.join(', ')}`);
  }
  return 0;
}

function sourceText({ kind, source, logic }: RouteInfo): string {
  if (kind === 'alias') return `→ ${source}`;
  return logic && logic !== source ? `${source} + ${logic.split('.').at(-1)}` : source;
}

function remarks({ resource, variants = [], when, enabled }: RouteInfo): string {
  const parts = [
    resource && 'resource',
    ...variants.map(({ name }) => name),
    when && `when ${when.join(', ')}`,
    enabled === false && '(disabled)',
  ];
  return parts.filter(Boolean).join(' ');
}

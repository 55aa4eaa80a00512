import type { Command } from 'commander';
import type { Config } from '../config/config';
import { knownScenarios } from '../core/routes/scenarios';
import { describeRoutes, type RouteInfo } from '../folder/describe';
import { requireFolder } from '../hosts/port/start';
import { print, printTable } from './print';
import { openProject } from './project';

export async function run(command: Command): Promise<number> {
  const { folder, config } = openProject(command);
  if (!config.rules && !config.openapi) requireFolder(config.mockDir);
  const routes = [
    ...describeRoutes(folder),
    ...(config.openapi ? await operationsIn(config, !command.opts().json) : []),
  ];
  if (command.opts().json) console.log(JSON.stringify(routes, undefined, 2));
  else if (routes.length === 0) print('No routes yet. Create one with: mihawk new "GET /users"');
  else {
    printTable(routes.map((route) => [route.method, pathText(route), sourceText(route), remarks(route)]));
    const scenarios = knownScenarios(folder);
    if (scenarios.length > 0) print('', `Scenarios: ${scenarios.join(', ')}`);
  }
  return 0;
}

/** A program that reads the JSON gets operations only from a spec that is stateful. */
async function operationsIn(config: Config, isForReader: boolean): Promise<RouteInfo[]> {
  const { Contract, describeOperations, specSettings } = await import('../openapi');
  const lists = specSettings(config)
    .filter(({ stateful }) => stateful || isForReader)
    .map(async ({ spec, remoteRefs, stateful }) =>
      describeOperations(await Contract.load(spec, { remoteRefs }), stateful),
    );
  return (await Promise.all(lists)).flat();
}

function pathText({ host = '', path, operation }: RouteInfo): string {
  return operation ? `${host}${path === '/**' ? 'operation' : path} ${operation}` : host + path;
}

function sourceText({ kind, source, logic }: RouteInfo): string {
  if (kind === 'operation') return 'openapi';
  if (kind === 'alias') return `→ ${source}`;
  return logic && logic !== source ? `${source} + ${logic.split('.').at(-1)}` : source;
}

function remarks({ resource, stateful, variants = [], when, enabled }: RouteInfo): string {
  const parts = [
    resource && 'resource',
    stateful && 'stateful',
    ...variants.map(({ name }) => name),
    when && `when ${when.join(', ')}`,
    enabled === false && '(disabled)',
  ];
  return parts.filter(Boolean).join(' ');
}

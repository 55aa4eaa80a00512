import type { Command } from 'commander';
import { operations } from '../control/operations/index';
import { messageOf, UserError } from '../core/errors';
import type { Unused } from '../folder/unused';
import { findUnused } from '../folder/unused';
import { clearUsage, readUsage } from '../store/usage';
import { print, printTable } from './print';
import { openProject } from './project';
import { connectToRunning } from './running-server';

export async function run(command: Command): Promise<number> {
  const { config, folder } = openProject(command);
  const { url, json, clear } = command.opts();
  if (clear) {
    clearUsage(config.mockDir);
    print('Forgot what earlier test runs have used.');
    return 0;
  }
  const noted = url ? undefined : readUsage(config.mockDir);
  const { unused, where } = noted
    ? {
        unused: findUnused(folder, noted.names),
        where: `in the tests since ${noted.since.toLocaleString()} (${noted.servers} ${noted.servers === 1 ? 'server' : 'servers'})`,
      }
    : await askRunning(command);
  if (json) console.log(JSON.stringify(unused, undefined, 2));
  else if (unused.length === 0) print(`Every file and rule was used ${where}.`);
  else {
    printTable(unused.map(({ source, route, title }) => [source, route, title ?? '']));
    print('', `${unused.length} ${unused.length === 1 ? 'mock was' : 'mocks were'} not used ${where}.`);
  }
  return unused.length > 0 ? 1 : 0;
}

async function askRunning(command: Command): Promise<{ unused: Unused[]; where: string }> {
  const server = await connectToRunning(command).catch((error) => {
    if (command.opts().url) throw error;
    throw new UserError(
      `No test run has noted what it used. Run the tests with MIHAWK_USAGE=1, or start the server. ${messageOf(error)}`,
    );
  });
  return { unused: await server.call(operations.listUnused, undefined), where: `by the server at ${server.url}` };
}

import type { Command } from 'commander';
import { operations } from '../control/operations';
import { print } from './print';
import { connectToRunning } from './running-server';

export async function run(command: Command): Promise<number> {
  const server = await connectToRunning(command);
  const { route, clear } = command.opts();
  const wanted = clear ? null : command.args[0];
  const { name, known, routes } = await (wanted === undefined
    ? server.call(operations.getScenario, undefined)
    : server.call(operations.setScenario, { name: wanted, route }));
  print(`Scenario: ${name ?? 'none'}${known.length > 0 ? ` (known: ${known.join(', ')})` : ''}`);
  for (const [picked, variant] of Object.entries(routes)) print(`  ${picked}: ${variant || 'the plain files'}`);
  return 0;
}

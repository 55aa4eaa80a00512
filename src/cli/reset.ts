import type { Command } from 'commander';
import { operations } from '../control/operations';
import { print } from './print';
import { connectToRunning } from './running-server';

export async function run(command: Command): Promise<number> {
  const server = await connectToRunning(command);
  await server.call(operations.reset, undefined);
  print(`Reset the scope "${server.scopeId}" at ${server.url}.`);
  return 0;
}

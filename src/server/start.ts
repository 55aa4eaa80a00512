import { statSync } from 'node:fs';
import { type Config, checkOptions, LIBRARY_OVERRIDES, mergeOptions } from '../config/config';
import type { Options } from '../config/schema';
import { displayPath, UserError } from '../files/errors';
import { announce } from './banner';
import { MockServer } from './server';

export interface Mihawk {
  /** With no trailing slash. */
  readonly url: string;
  close(): Promise<void>;
}

/** Starts a server for tests: on loopback and a free port, quiet, watching nothing and writing nothing. */
export async function startMihawk(options: Options = {}): Promise<Mihawk> {
  const server = await MockServer.start(libraryConfig(options));
  announce(server);
  return { url: server.listener.url, close: () => server.close() };
}

function libraryConfig(given: Options): Config {
  const { options, warnings } = checkOptions(given);
  // A quiet server has nowhere to warn, and a misspelt option must not pass unseen.
  if (warnings.length > 0) throw new UserError(warnings.join(' '));
  const config = mergeOptions(LIBRARY_OVERRIDES, options);
  if (options.mockDir && !config.autoCreate) requireFolder(config.mockDir);
  return config;
}

export function requireFolder(mockDir: string): void {
  if (statSync(mockDir, { throwIfNoEntry: false })?.isDirectory()) return;
  throw new UserError(`There is no mocks folder at ${displayPath(mockDir)}. Check mockDir, or run \`mihawk init\`.`);
}

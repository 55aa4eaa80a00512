import { statSync } from 'node:fs';
import { type Config, checkOptions, LIBRARY_OVERRIDES, mergeOptions } from '../../config/config';
import type { Options } from '../../config/schema';
import { createControl } from '../../control/control';
import type { Control } from '../../control/types';
import { messageOf, UserError } from '../../core/errors';
import { ruleSchema } from '../../core/rules/rule';
import { violationsOf, withNumbers } from '../../core/rules/validate';
import { displayPath } from '../../files/errors';
import { announce } from './banner';
import { localTransport } from './local-transport';
import { MockServer } from './server';

/** A server in this process. As a `Control`, it is its default scope. */
export interface Mihawk extends Control {
  /** Replaces the whole config. Scopes, with their rules and state, are kept. */
  reconfigure(options: Options): Promise<void>;
  /** Stops listening, so that clients see a server that is down. Nothing is forgotten. */
  stop(): Promise<void>;
  /** Listens again, at the same URL. */
  start(): Promise<void>;
}

/** Starts a server for tests: on loopback and a free port, quiet, watching nothing and writing nothing. */
export async function startMihawk(options: Options = {}): Promise<Mihawk> {
  const server = await MockServer.start(libraryConfig(options));
  announce(server);
  return Object.assign(createControl(localTransport(server)), {
    reconfigure: async (next: Options) => server.reconfigure(libraryConfig(next)),
    stop: () => server.stop(),
    start: () => server.restart(),
  });
}

/** What is wrong with a rule; empty if nothing is. */
export function validateRule(rule: unknown): string[] {
  return violationsOf(ruleSchema, withNumbers(ruleSchema, rule)).map(({ message }) => message);
}

/** What is wrong with a config; empty if nothing is. It reads no file. */
export function validateConfig(options: unknown): string[] {
  try {
    return checkOptions(options).warnings;
  } catch (error) {
    return [messageOf(error)];
  }
}

export function libraryConfig(given: Options): Config {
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

import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Command } from 'commander';
import { UserError } from '../core/errors';
import { didYouMean } from '../core/nearest';
import { FileError } from '../files/errors';
import { Watcher } from '../files/watcher';
import { forbidWrites } from '../files/write';
import { announce } from '../hosts/port/banner';
import { MockServer } from '../hosts/port/server';
import { loadProject } from './project';
import { surviveUserErrors } from './user-errors';

/** How long a stop waits for output that nobody reads. */
const STOP_PATIENCE_MS = 1000;

export async function run(command: Command): Promise<undefined> {
  const [unknown] = command.args;
  if (unknown !== undefined) {
    const hint = didYouMean(
      unknown,
      command.commands.map((known) => known.name()),
    );
    throw new UserError(`Unknown command "${unknown}".${hint} See mihawk --help.`);
  }
  let reloading = Promise.resolve();
  let loadedVersion = 0;
  const rcWatcher: Watcher = new Watcher('events', {
    settled() {
      if (rcWatcher.version === loadedVersion) return;
      loadedVersion = rcWatcher.version;
      reloading = reloading.then(async () => applyRcFile(await starting, command, rcWatcher, rcFile));
    },
  });
  const { config, warnings, rcFile } = loadProject(command, rcWatcher);
  if (!config.watch) void rcWatcher.close();
  else if (!config.cache) rcWatcher.usePolling();
  if (config.readOnly) forbidWrites();
  const starting = MockServer.start(config);
  const server = await starting;
  surviveUserErrors(server);
  stopOnSignals(server);
  announce(server);
  for (const warning of warnings) server.engine.log.warn(warning);
}

async function applyRcFile(server: MockServer, command: Command, watcher: Watcher, firstFile?: string): Promise<void> {
  const { engine } = server;
  try {
    const { config, warnings, rcFile } = loadProject(command, watcher);
    // A branch switch must not move the server to the default port, or open it to the network.
    if (firstFile && !rcFile) throw new FileError(firstFile, 'the config file is gone.');
    for (const warning of warnings) engine.log.warn(warning);
    if (isDeepStrictEqual(config, engine.config)) return;
    const [port, folder] = [server.port, engine.folder];
    await server.reconfigure(config);
    engine.log.info('applied the changed config');
    if (port !== server.port || folder !== engine.folder) announce(server);
  } catch (error) {
    engine.log.error(error, '\nThe last good config stays in use.');
  }
}

function stopOnSignals(server: MockServer): void {
  let hasBeenAsked = false;
  const stop = async (signal: string): Promise<void> => {
    // A second signal does not wait.
    const drains = signal === 'SIGTERM' && !hasBeenAsked;
    hasBeenAsked = true;
    if (drains) await server.drain();
    const closing = server.close().then(() => true);
    if (await Promise.race([closing, sleep(STOP_PATIENCE_MS, false)])) process.exit(0);
    // A write to a full pipe never returns, and exit() would wait for it.
    process.kill(process.pid, 'SIGKILL');
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);
}

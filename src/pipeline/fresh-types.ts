import { displayPath } from '../files/errors';
import { hasTypes } from '../folder/typed-logic';
import { clearTimeout, setTimeout } from '../node/clock';
import type { Server } from './context';
import { contractsOf } from './layers/spec-checks';

/** A checkout or a recording changes many files in a row. */
const QUIET_MS = 150;

const timers = new WeakMap<Server, NodeJS.Timeout>();

/** Brings the folder's generated types up to date, if it has any and the server watches it. */
export function refreshTypesSoon(server: Server): void {
  if (!server.config.watch || server.config.readOnly || !hasTypes(server.folder)) return;
  clearTimeout(timers.get(server));
  timers.set(server, setTimeout(() => void refresh(server), QUIET_MS).unref());
}

async function refresh(server: Server): Promise<void> {
  const { config, folder, log } = server;
  const { typesFileOf } = await import('../types/types-file');
  const read = async (): ReturnType<typeof typesFileOf> => {
    const contracts = await (await contractsOf({ config, folder, server })).all();
    folder.watcher.sync();
    return typesFileOf(folder, config, contracts);
  };
  // While a file is broken, the types stay as they are. That file is reported by itself.
  const file = await read().catch(() => undefined);
  if (file?.standing !== 'stale' || folder.watcher.isClosed) return;
  try {
    file.write();
    log.info(`updated ${displayPath(file.path)}`);
  } catch (error) {
    log.error(error);
  }
}

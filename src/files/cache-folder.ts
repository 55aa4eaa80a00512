import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** The user's own, since what is in it gets run. */
export function cacheFolder(): string {
  const { MIHAWK_CACHE_DIR, LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (MIHAWK_CACHE_DIR) return resolve(MIHAWK_CACHE_DIR);
  if (process.platform === 'win32') return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'mihawk', 'cache');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'mihawk');
  return join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'mihawk');
}

import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** The user's own folder for mihawk, outside every project so that a key is never committed. */
export function mihawkHome(): string {
  const { MIHAWK_HOME, LOCALAPPDATA, XDG_CONFIG_HOME } = process.env;
  if (MIHAWK_HOME) return resolve(MIHAWK_HOME);
  // Not APPDATA, which roams to other machines.
  if (process.platform === 'win32') return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'mihawk');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'mihawk');
  return join(XDG_CONFIG_HOME || join(homedir(), '.config'), 'mihawk');
}

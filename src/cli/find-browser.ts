import { accessSync, constants, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, delimiter, join, resolve } from 'node:path';
import { UserError } from '../core/errors';

/** The Chrome or Chromium to start. One that the user named is never swapped for another. */
export function findBrowser(named: string | undefined): string {
  const found = (named ? [named] : usualBrowsers()).flatMap(placesOf).find(isProgram);
  if (found) return found;
  const what = named ? `There is no program "${named}".` : 'Found neither Chrome nor Chromium.';
  throw new UserError(`${what} Give the browser's path with --browser, or in CHROME_PATH.`);
}

function usualBrowsers(): string[] {
  if (process.platform === 'darwin') {
    return ['Google Chrome', 'Chromium'].flatMap((name) =>
      ['/', homedir()].map((root) => join(root, 'Applications', `${name}.app`, 'Contents', 'MacOS', name)),
    );
  }
  if (process.platform === 'win32') {
    const roots = ['PROGRAMFILES', 'PROGRAMFILES(X86)', 'LOCALAPPDATA'].flatMap((name) => process.env[name] ?? []);
    return [join('Google', 'Chrome'), 'Chromium'].flatMap((name) =>
      roots.map((root) => join(root, name, 'Application', 'chrome.exe')),
    );
  }
  return ['google-chrome', 'google-chrome-stable', 'chromium', 'chromium-browser'];
}

function placesOf(name: string): string[] {
  if (basename(name) !== name) return [resolve(name)];
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const files = process.platform === 'win32' ? ['.exe', '.cmd', '.bat', ''].map((type) => name + type) : [name];
  return folders.flatMap((folder) => files.map((file) => resolve(folder, file)));
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

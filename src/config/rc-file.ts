import { existsSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import type { LoaderSync } from 'cosmiconfig';
import { CodeLoader } from '../code/loader';
import { isFile } from '../code/resolve';
import { messageOf, UserError } from '../core/errors';
import { ownValue } from '../core/json';
import { displayPath, FileError } from '../files/errors';
import { readJsonFile } from '../files/json-file';
import { ignore, Watcher } from '../files/watcher';
import { readYamlFile } from '../files/yaml';
import { realGlobal } from '../node/realm';
import { type Checked, checkOptions } from './config';

const DATA_TYPES = ['json', 'json5', 'yaml', 'yml'];
const CODE_TYPES = ['js', 'cjs', 'mjs', 'ts'];
const RC_NAMES = [...[...DATA_TYPES, ...CODE_TYPES].map((type) => `.mihawkrc.${type}`), '.mihawkrc', 'package.json'];

export interface RcFile extends Checked {
  file?: string;
}

/** Reads the given rc file, or the one in the working directory. `watcher` learns of every file involved. */
export function loadRcFile(given?: string, watcher: Watcher = new Watcher('off'), folder = process.cwd()): RcFile {
  const places = given ? [resolve(given)] : RC_NAMES.map((name) => join(folder, name));
  for (const place of places) watcher.watchFile(place, ignore);
  if (given && !isFile(given)) throw new UserError(`There is no config file at ${displayPath(resolve(given))}.`);
  const read = (file: string): unknown => {
    if (!places.includes(file)) watcher.watchFile(file, ignore);
    if (/\.[cm]?[jt]s$/.test(file)) return readCode(file, watcher);
    return /\.ya?ml$/i.test(file) ? readYamlFile(file) : readJsonFile(file);
  };
  const found = places.some(isFile) ? search(places, read) : undefined;
  if (!found) return { options: {}, warnings: [] };
  const { options, warnings } = checkOptions(found.config, found.file);
  const unused = places.filter((place) => place !== found.file && !place.endsWith('package.json') && isFile(place));
  for (const place of unused)
    warnings.push(`${displayPath(place)} is not used, because ${displayPath(found.file)} comes first.`);
  return { file: found.file, options, warnings };
}

/** The nearest config in a folder above this one, as far up as the repository goes. It is not loaded. */
export function rcFileAbove(folder: string): string | undefined {
  const parent = dirname(folder);
  if (parent === folder || existsSync(join(folder, '.git'))) return undefined;
  const isConfig = (file: string): boolean => {
    try {
      return isFile(file) && (!file.endsWith('package.json') || ownValue(readJsonFile(file), 'mihawk') !== undefined);
    } catch {
      return false;
    }
  };
  return RC_NAMES.map((name) => join(parent, name)).find(isConfig) ?? rcFileAbove(parent);
}

/** Of the last version of each file, whose timers stop when the next has loaded. */
const loaders = new WeakMap<Watcher, Map<string, CodeLoader>>();

function readCode(file: string, watcher: Watcher): unknown {
  const loader = new CodeLoader(watcher, undefined, false);
  const config = loader.loadDefault(file);
  const loaded = loaders.get(watcher) ?? new Map<string, CodeLoader>();
  loaded.get(file)?.close();
  loaders.set(watcher, loaded.set(file, loader));
  if (config !== undefined && typeof (config as PromiseLike<unknown> | null)?.then !== 'function') return config;
  throw new FileError(file, 'the config must be an object, as in: export default { port: 8888 }');
}

function search(places: string[], read: (file: string) => unknown): { file: string; config: unknown } | undefined {
  const file = places.find(isFile) as string;
  const first = read(file) ?? {};
  const own = basename(file) === 'package.json' ? ownValue(first, 'mihawk') : first;
  // Loading cosmiconfig takes a tenth of a start, and only `$import` needs it.
  if (ownValue(own, '$import') === undefined)
    return own === undefined || own === null ? undefined : { file, config: own };
  const { cosmiconfigSync }: typeof import('cosmiconfig') = require('cosmiconfig');
  // Our readers replace cosmiconfig's: they decode UTF-16, allow comments and name the line of a mistake.
  const loader: LoaderSync = (path) => (path === file ? first : (read(path) ?? {}));
  // A file that `$import` names may be of another type than the rc file.
  const types = [...[...DATA_TYPES, ...CODE_TYPES].map((type) => `.${type}`), extname(file) || 'noExt'];
  const loaders = Object.fromEntries(types.map((type) => [type, loader]));
  try {
    const config = elsewhere(() => cosmiconfigSync('mihawk', { loaders, cache: false })).load(file)?.config;
    return config === undefined || config === null ? undefined : { file, config };
  } catch (error) {
    throw error instanceof UserError ? error : new FileError(file, messageOf(error), {}, { cause: error });
  }
}

/** cosmiconfig starts by looking for settings of its own in the working directory, and runs any `.config/config.js`. */
function elsewhere<Result>(start: () => Result): Result {
  const { process } = realGlobal;
  const { cwd } = process;
  process.cwd = () => __dirname;
  try {
    return start();
  } finally {
    process.cwd = cwd;
  }
}

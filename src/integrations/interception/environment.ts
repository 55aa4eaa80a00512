import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { checkOptions, LIBRARY_OVERRIDES, mergeOptions } from '../../config/config';
import { loadRcFile } from '../../config/rc-file';
import type { Options } from '../../config/schema';
import { displayPath, UserError } from '../../files/errors';
import { DEFAULT_SCOPE } from '../../scope/scope';
import { Engine } from '../../server/engine';
import { requireFolder } from '../../server/start';
import type { Catcher } from './catcher';
import { type InterceptOptions, settingsFrom } from './settings';

/** What `mihawk/register` runs: an engine with no port, which watches nothing and writes nothing. */
export function catcherFromEnvironment(env: NodeJS.ProcessEnv): Catcher {
  const settings = settingsFrom({
    hosts: env.MIHAWK_HOSTS ? listIn(env.MIHAWK_HOSTS) : undefined,
    unmatched: (env.MIHAWK_UNMATCHED || undefined) as InterceptOptions['unmatched'],
  });
  const scenario = checkOptions(env.MIHAWK_SCENARIO ? { scenario: env.MIHAWK_SCENARIO } : {}).options;
  const readOnly = { watch: false, autoCreate: false, persistState: false };
  const config = mergeOptions(LIBRARY_OVERRIDES, optionsAt(env.MIHAWK_CONFIG || undefined), scenario, readOnly);
  requireFolder(config.mockDir);
  const engine = new Engine(config);
  return { settings, target: { engine, scopeId: DEFAULT_SCOPE } };
}

/** `path` is an rc file or a mocks folder. */
function optionsAt(path: string | undefined): Options {
  if (path) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats)
      throw new UserError(`There is no mocks folder or rc file at ${displayPath(resolve(path))}. Check MIHAWK_CONFIG.`);
    if (stats.isDirectory()) return { mockDir: path };
  }
  const { options, warnings } = loadRcFile(path);
  for (const warning of warnings) process.emitWarning(warning, 'MihawkWarning');
  return options;
}

function listIn(text = ''): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}
